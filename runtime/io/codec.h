// The decompressors, behind one interface. Each reads one member: a gzip member, a zstd frame, or an xz or bzip2
// stream.
#pragma once

#include <memory>
#include <string_view>

namespace jitawk {

class Codec {
public:
    struct Step {
        size_t size;  // Of what it wrote, which counts even if a fault follows.
        bool ends_member = false;
        std::string_view fault = {};
    };

    virtual ~Codec() = default;
    // Takes some bytes off `input`. Both sizes fit 32 bits. After a member's end, the next one begins.
    virtual Step step(std::string_view& input, char* target, size_t capacity) = 0;
    // Whether a whole file can end with the member that has just ended.
    virtual bool may_end_file() const { return true; }
};

// Adds to either inflater the rules that neither, or only one of them, checks.
std::unique_ptr<Codec> make_gzip_codec(std::unique_ptr<Codec> inflater);
std::unique_ptr<Codec> make_zlib_codec();
std::unique_ptr<Codec> make_zstd_codec();
// These are null if their library cannot be loaded.
std::unique_ptr<Codec> make_isal_codec();
std::unique_ptr<Codec> make_xz_codec();
std::unique_ptr<Codec> make_bzip2_codec();

// Where a member ends, if that shows without decompressing it: its size, which is more than that of `bytes` if
// they do not reach so far. Zero if it does not show, or if the text would be over kLargestMemberText.
inline constexpr size_t kLargestMemberText = size_t{32} << 20;
size_t measure_bgzip_block(std::string_view bytes);
size_t measure_zstd_frame(std::string_view bytes);

}  // namespace jitawk
