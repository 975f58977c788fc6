// Byte scans that find records and fields. All input must be padded.
//
// Each scan has a vector form, built for several instruction sets from one source, and a plain
// twin that the tests compare it with.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "runtime/support/lane.h"
#include "runtime/support/quoting.h"

namespace jitawk {

struct ClassScanner;

// Scans that list pieces write a begin and an end offset for each. They stop some time after
// `limit` pieces, so `bounds` needs room for kScanSlack more than that.
inline constexpr size_t kScanSlack = 80;

struct ScanResult {
    uint32_t count;
    bool is_complete;
    bool needs_care;  // CSV: a quote was seen. Runs: a byte outside ASCII was seen.
};

struct Scanner {
    std::string_view name;
    const ClassScanner& classes;  // The scans that regexes use, for the same instruction set.

    // Writes the offset, plus `base`, of each `byte`; returns their number.
    size_t (*index_byte)(std::string_view text, char byte, uint32_t base, uint32_t* offsets);
    // Likewise for newlines outside quotes.
    size_t (*index_csv_records)(std::string_view text, const CsvSyntax& syntax, Quoting& quoting, uint32_t base,
                                uint32_t* offsets);

    ScanResult (*split_blanks)(std::string_view text, uint32_t limit, uint32_t* bounds);
    ScanResult (*split_byte)(std::string_view text, char separator, uint32_t limit, uint32_t* bounds);
    // Splits at separators outside quotes, and leaves the quotes in the pieces.
    ScanResult (*split_csv)(std::string_view text, char separator, uint32_t limit, uint32_t* bounds);
    // The offset of the first byte outside ASCII, or text.size().
    size_t (*find_non_ascii)(std::string_view text);
    size_t (*count_byte)(std::string_view text, char byte);
};

const Scanner& plain_scanner();
const Scanner& best_scanner();
// Every vector scanner that this CPU can run.
std::vector<const Scanner*> vector_scanners();

}  // namespace jitawk
