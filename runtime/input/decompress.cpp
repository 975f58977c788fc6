#include <unistd.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <array>

#include "runtime/input/source.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// Feeds a decompressor, and tells a clean end from a truncated one.
class Decompressor : public Source {
public:
    explicit Decompressor(std::unique_ptr<Source> source) : source_(std::move(source)) {}

    SourceRead read(char* target, size_t capacity) final {
        constexpr size_t kLargestStep = size_t{1} << 30;  // zlib counts in 32 bits.
        while (error_.empty()) {
            const size_t size = step(pending_, target, std::min(capacity, kLargestStep));
            if (size > 0) return {size};
            if (!pending_.empty() || !error_.empty()) continue;
            SourceRead refill = source_->read(input_.data(), kInputSize);
            if (refill.error || (refill.size == 0 && is_between_members_)) return refill;
            if (refill.size == 0) error_ = "the compressed data is cut short";
            pending_ = {input_.data(), refill.size};
        }
        return {0, {{0, error_}}};
    }

protected:
    // Consumes some of `input`, and returns how much it produced.
    virtual size_t step(std::string_view& input, char* target, size_t capacity) = 0;

    void set_between_members(bool is_between) { is_between_members_ = is_between; }
    bool is_between_members() const { return is_between_members_; }
    void report_corruption(std::string_view detail) {
        error_ = concat("the compressed data is corrupt (", detail, ")");
    }

private:
    static constexpr size_t kInputSize = size_t{128} << 10;

    std::unique_ptr<Source> source_;
    std::array<char, kInputSize + kPadding> input_;
    std::string_view pending_;
    bool is_between_members_ = false;
    std::string error_;
};

class GzipSource final : public Decompressor {
public:
    explicit GzipSource(std::unique_ptr<Source> source) : Decompressor(std::move(source)) {
        constexpr int kGzipWrapper = 16;
        if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) out_of_memory();
    }
    ~GzipSource() override { inflateEnd(&stream_); }

private:
    size_t step(std::string_view& input, char* target, size_t capacity) override {
        // Tape archives pad with zeros, which gzip ignores too.
        while (is_between_members() && input.starts_with('\0')) input.remove_prefix(1);
        if (is_between_members() && input.empty()) return 0;
        stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
        stream_.avail_in = static_cast<uInt>(input.size());
        stream_.next_out = reinterpret_cast<Bytef*>(target);
        stream_.avail_out = static_cast<uInt>(capacity);
        const int status = inflate(&stream_, Z_NO_FLUSH);
        input.remove_prefix(input.size() - stream_.avail_in);
        set_between_members(status == Z_STREAM_END);
        if (status == Z_MEM_ERROR) out_of_memory();
        if (status == Z_STREAM_END) {
            inflateReset(&stream_);
        } else if (status != Z_OK && status != Z_BUF_ERROR) {
            report_corruption(stream_.msg != nullptr ? stream_.msg : zError(status));
        }
        return capacity - stream_.avail_out;
    }

    z_stream stream_{};
};

class ZstdSource final : public Decompressor {
public:
    explicit ZstdSource(std::unique_ptr<Source> source)
        : Decompressor(std::move(source)), stream_(ZSTD_createDStream()) {
        if (stream_ == nullptr) out_of_memory();
        // Files made with --long need more than the default window.
        ZSTD_DCtx_setParameter(stream_, ZSTD_d_windowLogMax, ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    ~ZstdSource() override { ZSTD_freeDStream(stream_); }

private:
    size_t step(std::string_view& input, char* target, size_t capacity) override {
        ZSTD_inBuffer from{input.data(), input.size(), 0};
        ZSTD_outBuffer to{target, capacity, 0};
        const size_t status = ZSTD_decompressStream(stream_, &to, &from);
        input.remove_prefix(from.pos);
        if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation) out_of_memory();
        if (ZSTD_isError(status) != 0) {
            report_corruption(ZSTD_getErrorName(status));
        } else if (from.pos > 0 || to.pos > 0) {
            set_between_members(status == 0);
        }
        return to.pos;
    }

    ZSTD_DStream* stream_;
};

}  // namespace

Compression detect_compression(std::string_view name, int descriptor) {
    if (!name.ends_with(".gz") && !name.ends_with(".zst")) return Compression::None;
    std::array<char, 4> bytes{};
    if (pread(descriptor, bytes.data(), bytes.size(), 0) < 2) return Compression::None;
    if (name.ends_with(".gz")) return load<uint16_t>(bytes.data()) == 0x8b1f ? Compression::Gzip : Compression::None;
    const auto magic = load<uint32_t>(bytes.data());
    const bool is_zstd = magic == ZSTD_MAGICNUMBER || (magic & ZSTD_MAGIC_SKIPPABLE_MASK) == ZSTD_MAGIC_SKIPPABLE_START;
    return is_zstd ? Compression::Zstd : Compression::None;
}

std::unique_ptr<Source> decompressed(Compression compression, std::unique_ptr<Source> source) {
    if (compression == Compression::Gzip) return std::make_unique<GzipSource>(std::move(source));
    return std::make_unique<ZstdSource>(std::move(source));
}

}  // namespace jitawk
