// The compressors. Each call writes members that stand alone, so any thread can compress any stretch of an output, and
// a file keeps no state between two writes.
#pragma once

#include <memory>

#include "runtime/support/buffer.h"

namespace jitawk {

class Compressor {
public:
    virtual ~Compressor() = default;
    // Appends to `target`. Empty text gives the empty member that ends a file.
    virtual void compress(std::string_view text, Buffer& target) = 0;
};

// Its members are bgzip's blocks, which any gzip reads, and which threads can decompress.
std::unique_ptr<Compressor> make_gzip_compressor();
// Likewise, but never with ISA-L.
std::unique_ptr<Compressor> make_zlib_compressor();
std::unique_ptr<Compressor> make_zstd_compressor();

}  // namespace jitawk
