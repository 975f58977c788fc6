#include <bzlib.h>

#include "runtime/io/codec.h"
#include "runtime/support/memory.h"
#include "runtime/support/shared_library.h"

namespace jitawk {
namespace {

#define JITAWK_BZIP2_SYMBOLS(X) X(BZ2_bzDecompressInit) X(BZ2_bzDecompress) X(BZ2_bzDecompressEnd)
JITAWK_DEFINE_LIBRARY(Bzip2, "libbz2.so.1", JITAWK_BZIP2_SYMBOLS);

class Bzip2Codec final : public Codec {
public:
    explicit Bzip2Codec(const Bzip2& bzip2) : bzip2_(bzip2) { begin_member(); }
    ~Bzip2Codec() override { bzip2_.BZ2_bzDecompressEnd(&stream_); }

    Step step(std::string_view& input, char* target, size_t capacity) override {
        stream_.next_in = const_cast<char*>(input.data());
        stream_.avail_in = static_cast<unsigned>(input.size());
        stream_.next_out = target;
        stream_.avail_out = static_cast<unsigned>(capacity);
        const int status = bzip2_.BZ2_bzDecompress(&stream_);
        input.remove_prefix(input.size() - stream_.avail_in);
        const size_t size = capacity - stream_.avail_out;
        if (status == BZ_MEM_ERROR) out_of_memory();
        if (status != BZ_STREAM_END) return {size, false, status == BZ_OK ? "" : "invalid code or checksum"};
        bzip2_.BZ2_bzDecompressEnd(&stream_);
        begin_member();
        return {size, true};
    }

private:
    void begin_member() {
        if (bzip2_.BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) out_of_memory();
    }

    const Bzip2& bzip2_;
    bz_stream stream_{};
};

}  // namespace

std::unique_ptr<Codec> make_bzip2_codec() {
    const Bzip2* bzip2 = Bzip2::load();
    return bzip2 != nullptr ? std::make_unique<Bzip2Codec>(*bzip2) : nullptr;
}

}  // namespace jitawk
