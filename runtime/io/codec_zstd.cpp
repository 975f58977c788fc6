#include <algorithm>

#include "runtime/io/codec.h"
#include "runtime/support/memory.h"
#include "runtime/support/zstd_api.h"

namespace jitawk {
namespace {

class ZstdCodec final : public Codec {
public:
    explicit ZstdCodec(const Zstd& zstd) : zstd_(zstd), stream_(zstd_.ZSTD_createDStream()) {
        if (stream_ == nullptr) out_of_memory();
        // Files made with --long need more than the default window.
        zstd_.ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax,
                                     zstd_.ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    ~ZstdCodec() override { zstd_.ZSTD_freeDStream(stream_); }

    // A call that fails does not say what it wrote. So none gets more than one block, or any while text is waiting.
    Step step(std::string_view& input, char* target, size_t capacity) override {
        constexpr size_t kBlockHeader = 3;  // The size that it asks for includes the next one.
        while (true) {
            ZSTD_inBuffer from{input.data(), std::min(input.size(), wanted_), 0};
            ZSTD_outBuffer to{target, capacity, 0};
            const size_t status = zstd_.ZSTD_decompressStream(stream_, &to, &from);
            input.remove_prefix(from.pos);
            if (zstd_.ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) out_of_memory();
            if (zstd_.ZSTD_isError(status) != 0) return {0, false, zstd_.ZSTD_getErrorName(status)};
            wanted_ = status > kBlockHeader ? status - kBlockHeader : std::max<size_t>(status, 1);
            if (to.pos == capacity && status != 0) wanted_ = 0;
            if (to.pos > 0 || status == 0 || input.empty()) return {to.pos, status == 0};
        }
    }

private:
    const Zstd& zstd_;
    ZSTD_DStream* stream_;
    size_t wanted_ = 1;
};

}  // namespace

std::unique_ptr<Codec> make_zstd_codec() {
    const Zstd* zstd = Zstd::load();
    return zstd != nullptr ? std::make_unique<ZstdCodec>(*zstd) : nullptr;
}

size_t measure_zstd_frame(std::string_view bytes) {
    const Zstd* zstd = Zstd::load();
    if (zstd == nullptr) return 0;
    const uint64_t text_size = zstd->ZSTD_getFrameContentSize(bytes.data(), bytes.size());
    if (text_size > kLargestMemberText && text_size < ZSTD_CONTENTSIZE_ERROR) return 0;
    const size_t size = zstd->ZSTD_findFrameCompressedSize(bytes.data(), bytes.size());
    if (zstd->ZSTD_isError(size) == 0) return size;
    return zstd->ZSTD_getErrorCode(size) == ZSTD_error_srcSize_wrong ? 2 * bytes.size() + 1 : 0;
}

}  // namespace jitawk
