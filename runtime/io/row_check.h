// Tells the rows of a table that are beyond doubt from those that need a closer look, at a few instructions a row.
#pragma once

#include "runtime/io/record_reader.h"
#include "runtime/io/splitter.h"

namespace jitawk {

struct RowShape {
    // A set of rows: by first byte, a bit for each size modulo 64.
    using Sizes = std::array<uint64_t, 256>;

    RowShape() = default;
    RowShape(Splitter::Mode mode, char separator, size_t cells);
    // Rows that begin with this byte and have this size, or with no size any, need that look.
    void suspect(char first, std::optional<size_t> size = {});

    Splitter::Mode mode = Splitter::Mode::Blanks;
    char separator = ' ';
    char terminator = '\n';
    size_t cells = 0;
    Sizes suspects{};
    Sizes watched{};  // Those, and the rows that may be empty.
};

// How many of the first rows have just that many cells, some text, and quotes only around whole cells. It may stop
// early, and does at once for a way of splitting or a scanner that has no vector form.
size_t count_regular_rows(const Scanner& scanner, const RowShape& shape, const RecordWindow& rows);

}  // namespace jitawk
