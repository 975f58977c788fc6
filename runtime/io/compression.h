// The compressed formats: how each is recognised, and sources that decompress them.
#pragma once

#include <array>

#include "runtime/io/codec.h"
#include "runtime/io/compressor.h"
#include "runtime/io/source.h"

namespace jitawk {

struct Compression {
    // How some first bytes compare with a format's.
    enum class Likeness : uint8_t { None, SoFar, Sure };
    Likeness compare(std::string_view start) const;

    std::string_view name;  // Also that of its command.
    std::array<std::string_view, 2> suffixes;
    std::array<std::string_view, 2> magic;   // A '?' stands for any byte, and a '_' for any from 0x50 to 0x5f.
    std::unique_ptr<Codec> (*make_codec)();  // Null for a format that is recognised only to warn of it.
    std::string_view library = {};
    size_t (*measure_member)(std::string_view bytes) = nullptr;
    bool may_be_padded = false;  // With zeros, after a member.
    std::unique_ptr<Compressor> (*make_compressor)() = nullptr;
};

// These give null if there is none.
const Compression* compression_by_name(std::string_view name);
const Compression* compression_by_bytes(std::string_view start);
// By a regular file's first bytes.
const Compression* detect_compression(std::string_view name, int descriptor);

std::unique_ptr<Source> decompressed(const Compression& compression, std::unique_ptr<Source> source);
// For a pipe, whose first bytes show only when they are read.
std::unique_ptr<Source> decompressed_if_need_be(std::unique_ptr<Source> source);
// Decompresses a regular file ahead of its reader. Members that can be told apart go to that many threads.
std::unique_ptr<Source> decompressed_on_threads(const Compression& compression, std::unique_ptr<Source> source,
                                                int descriptor, size_t threads);

}  // namespace jitawk
