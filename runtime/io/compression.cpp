#include "runtime/io/compression.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using namespace std::string_view_literals;
using Likeness = Compression::Likeness;

constexpr size_t kLongestMagic = 10;

std::unique_ptr<Codec> make_fastest_gzip_codec() {
    std::unique_ptr<Codec> codec = make_isal_codec();
    return make_gzip_codec(codec ? std::move(codec) : make_zlib_codec());
}

// bzip2 begins with letters, so the mark of its first block, or of its end, must follow.
constexpr Compression kCompressions[] = {
    {"gzip",
     {".gz", ".bgz"},
     {"\x1f\x8b"},
     make_fastest_gzip_codec,
     "",
     measure_bgzip_block,
     true,
     make_gzip_compressor},
    {"zstd",
     {".zst"},
     {"\x28\xb5\x2f\xfd", "_\x2a\x4d\x18"},
     make_zstd_codec,
     "libzstd.so.1",
     measure_zstd_frame,
     false,
     make_zstd_compressor},
    {"xz", {".xz"}, {"\xfd\x37zXZ\0"sv}, make_xz_codec, "liblzma.so.5", nullptr, true},
    {"bzip2", {".bz2"}, {"BZh?1AY&SY", "BZh?\x17\x72\x45\x38\x50\x90"}, make_bzip2_codec, "libbz2.so.1"},
    {"lz4", {}, {"\x04\x22\x4d\x18"}, nullptr},
};

bool fits_magic(char byte, char magic) { return magic == '_' ? (byte & 0xf0) == 0x50 : magic == '?' || byte == magic; }

// Feeds a codec, and tells a clean end from a truncated one.
class DecompressingSource final : public Source {
public:
    DecompressingSource(const Compression& compression, std::unique_ptr<Source> source)
        : compression_(compression), codec_(compression.make_codec()), source_(std::move(source)) {
        if (!codec_)
            error_ = concat(compression.name, " data needs ", compression.library,
                            ", which cannot be loaded; pipe it through '", compression.name, " -dc'");
    }

    SourceRead read(char* target, size_t capacity) override {
        constexpr size_t kLargestStep = size_t{1} << 30;
        while (error_.empty()) {
            const size_t size = step(target, std::min(capacity, kLargestStep));
            if (size > 0) return {size};
            if (!pending_.empty() || !error_.empty()) continue;
            SourceRead refill = source_->read(input_.prepare(kInputSize), kInputSize);
            if (refill.error) return refill;
            has_read_ |= refill.size > 0;
            if (refill.size == 0 && (!has_read_ || !codec_->may_end_file())) is_between_members_ = false;
            if (refill.size == 0 && is_between_members_) return refill;
            if (refill.size == 0) error_ = "the compressed data is cut short";
            pending_ = {input_.data(), refill.size};
        }
        return {0, {{0, error_, is_between_members_}}};
    }

private:
    static constexpr size_t kInputSize = size_t{128} << 10;

    size_t step(char* target, size_t capacity) {
        if (is_between_members_ && !begin_member()) return 0;
        const Codec::Step result = codec_->step(pending_, target, capacity);
        is_between_members_ = result.ends_member;
        if (!result.fault.empty()) error_ = concat("the compressed data is corrupt (", result.fault, ")");
        return result.size;
    }

    bool begin_member() {
        while (compression_.may_be_padded && pending_.starts_with('\0')) pending_.remove_prefix(1);
        if (pending_.empty()) return false;
        if (compression_.compare(pending_) == Likeness::None) error_ = "other bytes follow the compressed data";
        return error_.empty();
    }

    const Compression& compression_;
    std::unique_ptr<Codec> codec_;
    std::unique_ptr<Source> source_;
    Buffer input_;
    std::string_view pending_;
    bool has_read_ = false;
    bool is_between_members_ = true;
    std::string error_;
};

class SniffingSource final : public Source {
public:
    explicit SniffingSource(std::unique_ptr<Source> source) : source_(std::move(source)) {}

    SourceRead read(char* target, size_t capacity) override {
        // It waits for more only while the bytes so far could begin compressed data.
        while (!is_decided_) {
            SourceRead more = source_->read(target, capacity);
            if (more.error) return more;
            start_.append(target, more.size);
            const auto may_follow = [&](const Compression& row) { return row.compare(start_) == Likeness::SoFar; };
            if (more.size == 0) source_ = with_interruption({}, std::move(source_));
            if (more.size == 0 || std::ranges::none_of(kCompressions, may_follow)) decide();
        }
        return source_->read(target, capacity);
    }

private:
    void decide() {
        is_decided_ = true;
        source_ = with_prefix(start_, std::move(source_));
        const Compression* compression = compression_by_bytes(start_);
        if (compression != nullptr && compression->make_codec != nullptr)
            source_ = decompressed(*compression, std::move(source_));
    }

    std::unique_ptr<Source> source_;
    std::string start_;
    bool is_decided_ = false;
};

}  // namespace

Likeness Compression::compare(std::string_view start) const {
    Likeness best = Likeness::None;
    for (const std::string_view bytes : magic) {
        const size_t size = std::min(bytes.size(), start.size());
        if (!bytes.empty() && std::ranges::equal(start.substr(0, size), bytes.substr(0, size), fits_magic))
            best = std::max(best, size == bytes.size() ? Likeness::Sure : Likeness::SoFar);
    }
    return best;
}

const Compression* compression_by_name(std::string_view name) {
    const std::string_view suffix = name.substr(std::min(name.rfind('.'), name.size()));
    const auto is_suffix = [&](std::string_view known) { return equal_ignoring_ascii_case(suffix, known); };
    for (const Compression& row : kCompressions) {
        if (!suffix.empty() && std::ranges::any_of(row.suffixes, is_suffix)) return &row;
    }
    return nullptr;
}

const Compression* compression_by_bytes(std::string_view start) {
    for (const Compression& row : kCompressions) {
        if (row.compare(start) == Likeness::Sure) return &row;
    }
    return nullptr;
}

// A file with the right name counts if it ends within the magic number, or cannot be read now: the decompressor will
// say what is wrong with it.
const Compression* detect_compression(std::string_view name, int descriptor) {
    const Compression* named = compression_by_name(name);
    std::array<char, kLongestMagic> bytes{};
    const off_t offset = lseek(descriptor, 0, SEEK_CUR);
    const ssize_t size = pread(descriptor, bytes.data(), bytes.size(), offset);
    if (size <= 0) return (size == 0 ? offset == 0 : errno == EIO) ? named : nullptr;
    const std::string_view start(bytes.data(), static_cast<size_t>(size));
    if (named != nullptr && named->compare(start) != Likeness::None) return named;
    const Compression* found = compression_by_bytes(start);
    return found != nullptr && found->make_codec != nullptr ? found : nullptr;
}

std::unique_ptr<Source> decompressed(const Compression& compression, std::unique_ptr<Source> source) {
    return std::make_unique<DecompressingSource>(compression, std::move(source));
}

std::unique_ptr<Source> decompressed_if_need_be(std::unique_ptr<Source> source) {
    return std::make_unique<SniffingSource>(std::move(source));
}

}  // namespace jitawk
