// Tells the rows of a table that are beyond doubt from those that need a closer look, at a few instructions a row.
#pragma once

#include "runtime/io/record_reader.h"
#include "runtime/io/splitter.h"

namespace jitawk {

struct RowShape {
    // Rows that begin with this byte and have this size, or with no size any, need that look.
    void suspect(char first, std::optional<size_t> size = {}) {
        suspect_sizes[static_cast<uint8_t>(first)] |= size ? uint64_t{1} << *size % 64 : ~uint64_t{0};
    }

    Splitter::Mode mode = Splitter::Mode::Blanks;
    char separator = ' ';
    size_t cells = 0;
    std::array<uint64_t, 256> suspect_sizes{};  // By first byte, a bit for each size modulo 64.
};

// How many of the first rows have just that many cells, some text, and quotes only around whole cells. It may stop
// early, and does at once for a way of splitting or a scanner that has no vector form.
size_t count_regular_rows(const Scanner& scanner, const RowShape& shape, const RecordWindow& rows);

}  // namespace jitawk
