// Byte scans that find records, fields and candidate matches. All input must be padded.
//
// Each scan has a vector form, built for several instruction sets from one source, and a plain
// twin that the tests compare it with.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace jitawk {

// A set of bytes as a few inclusive ranges, which vector compares can test.
struct ByteRanges {
    static constexpr size_t kCapacity = 4;
    std::array<uint8_t, kCapacity> low{};
    std::array<uint8_t, kCapacity> width{};
    uint8_t count = 0;

    void add(uint8_t first, uint8_t last) {
        low[count] = first;
        width[count++] = static_cast<uint8_t>(last - first);
    }
    bool contains(char byte) const {
        for (size_t index = 0; index < count; ++index) {
            if (static_cast<uint8_t>(static_cast<uint8_t>(byte) - low[index]) <= width[index]) return true;
        }
        return false;
    }
};

// Two bytes that a match must have at known distances from its start.
struct Fingerprint {
    ByteRanges first;
    ByteRanges second;
    uint32_t first_offset = 0;
    uint32_t second_offset = 0;  // Not less than first_offset.
};

// Scans that list pieces write a begin and an end offset for each. They stop some time after
// `limit` pieces, so `bounds` needs room for kScanSlack more than that.
inline constexpr size_t kScanSlack = 80;

struct ScanResult {
    uint32_t count;
    bool is_complete;
    bool needs_care;  // CSV: a quote was seen. Runs: a byte outside ASCII was seen.
};

// What a search for CSV records carries from one piece of text to the next.
struct Quoting {
    bool is_open = false;
    size_t quoted_newlines = 0;

    bool operator==(const Quoting&) const = default;
};

struct Scanner {
    std::string_view name;

    // Writes the offset, plus `base`, of each `byte`; returns their number.
    size_t (*index_byte)(std::string_view text, char byte, uint32_t base, uint32_t* offsets);
    // Likewise for newlines outside quotes.
    size_t (*index_csv_records)(std::string_view text, Quoting& quoting, uint32_t base, uint32_t* offsets);

    ScanResult (*split_blanks)(std::string_view text, uint32_t limit, uint32_t* bounds);
    ScanResult (*split_byte)(std::string_view text, char separator, uint32_t limit, uint32_t* bounds);
    // Splits at separators outside quotes, and leaves the quotes in the pieces.
    ScanResult (*split_csv)(std::string_view text, char separator, uint32_t limit, uint32_t* bounds);
    // Lists the longest runs of bytes from a set.
    ScanResult (*find_runs)(std::string_view text, const ByteRanges& set, uint32_t limit, uint32_t* bounds);

    // The first offset at which the fingerprint fits, or text.size().
    size_t (*find_fingerprint)(std::string_view text, const Fingerprint& fingerprint);
    // The offset of the first byte outside ASCII, or text.size().
    size_t (*find_non_ascii)(std::string_view text);
    size_t (*count_byte)(std::string_view text, char byte);
};

const Scanner& plain_scanner();
const Scanner& best_scanner();
// Every vector scanner that this CPU can run.
std::vector<const Scanner*> vector_scanners();

}  // namespace jitawk
