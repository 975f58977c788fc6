// The scans that regexes use: for members of a class, for its runs, and for a few classes at fixed distances.
// All input must be padded. Each costs a few instructions for 64 bytes, whatever the class holds.
#pragma once

#include "runtime/support/byte_class.h"
#include "runtime/support/scan.h"

namespace jitawk {

struct ChainScanner;

// Three bytes that text must have at known distances from an offset. One may be listed twice.
struct Probes {
    static constexpr size_t kCount = 3;
    static constexpr size_t kBucketCount = 8;
    // A byte is in the buckets whose bits both its halves give. All three bytes must have a bucket in common.
    struct Buckets {
        std::array<uint8_t, 16> by_low_nibble{};
        std::array<uint8_t, 16> by_high_nibble{};
    };

    std::array<ByteClass, kCount> classes;
    std::array<uint32_t, kCount> distances{};
    std::array<char, kCount> bytes{};  // Where each class has just one member.
    std::array<Buckets, kCount> buckets{};
};

// Bit n is set if the probes fit at offset `base` + n.
struct ProbeHits {
    size_t base;
    uint64_t mask;
};

// What c, or c{least,}, matches.
struct ClassRun {
    static constexpr uint32_t kLargestLeast = 32;
    ByteClass members;
    uint32_t least = 1;
    bool repeats = false;
};

struct Squeezed {
    char* end;
    uint32_t count;
    bool saw_non_ascii;
};

struct ClassScanner {
    // The first hits among the offsets below `count`: no offset before `base` has one. Zero if there are none.
    using FindProbes = ProbeHits (*)(const char* text, size_t count, const Probes& probes);
    FindProbes find_probed_classes;
    FindProbes find_probed_bytes;
    FindProbes find_probed_buckets;  // Null without a shuffle.

    // The offset of the first member, or text.size().
    size_t (*find_member)(std::string_view text, const ByteClass& members);
    // Lists the matches.
    ScanResult (*find_runs)(std::string_view text, const ClassRun& run, uint32_t limit, uint32_t* bounds);
    // Copies the text to padded storage, with each match replaced by at most one byte.
    Squeezed (*squeeze_runs)(std::string_view text, const ClassRun& run, std::string_view replacement, char* target);

    const ChainScanner* chains = nullptr;  // Where the instruction set makes them pay.
};

extern const ClassScanner kPlainClassScanner;
extern const ClassScanner kBaselineClassScanner;
extern const ClassScanner kAvx2ClassScanner;
extern const ClassScanner kAvx512ClassScanner;
extern const ClassScanner kNeonClassScanner;

}  // namespace jitawk
