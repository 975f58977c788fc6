#include <lzma.h>

#include "runtime/io/codec.h"
#include "runtime/support/memory.h"
#include "runtime/support/shared_library.h"

namespace jitawk {
namespace {

#define JITAWK_LZMA_SYMBOLS(X) X(lzma_stream_decoder) X(lzma_code) X(lzma_end)
JITAWK_DEFINE_LIBRARY(Lzma, "liblzma.so.5", JITAWK_LZMA_SYMBOLS);

class XzCodec final : public Codec {
public:
    explicit XzCodec(const Lzma& lzma) : lzma_(lzma) { begin_member(); }
    ~XzCodec() override { lzma_.lzma_end(&stream_); }

    Step step(std::string_view& input, char* target, size_t capacity) override {
        stream_.next_in = reinterpret_cast<const uint8_t*>(input.data());
        stream_.avail_in = input.size();
        stream_.next_out = reinterpret_cast<uint8_t*>(target);
        stream_.avail_out = capacity;
        const lzma_ret status = lzma_.lzma_code(&stream_, LZMA_RUN);
        input.remove_prefix(input.size() - stream_.avail_in);
        const size_t size = capacity - stream_.avail_out;
        switch (status) {
        case LZMA_OK:
        case LZMA_BUF_ERROR: return {size};
        case LZMA_STREAM_END: begin_member(); return {size, true};
        case LZMA_MEM_ERROR: out_of_memory();
        case LZMA_OPTIONS_ERROR: return {size, false, "unknown filter or option"};
        default: return {size, false, "invalid code or checksum"};
        }
    }

private:
    void begin_member() {
        if (lzma_.lzma_stream_decoder(&stream_, UINT64_MAX, 0) != LZMA_OK) out_of_memory();
    }

    const Lzma& lzma_;
    lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<Codec> make_xz_codec() {
    const Lzma* lzma = Lzma::load();
    return lzma != nullptr ? std::make_unique<XzCodec>(*lzma) : nullptr;
}

}  // namespace jitawk
