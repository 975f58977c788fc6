// Finds a table's header among its first rows, and the separator that goes with it.
//
//     Sales in May             a title, since the program's names are on a later line
//     Town;Price, net;Units    semicolons, since the first row has as many of those, but not of commas
//     Aby;12;3
#pragma once

#include <vector>

#include "runtime/io/record_reader.h"
#include "runtime/text/typed_number.h"

namespace jitawk {

class Context;

// What the rows below a header have shown of how it is to be read.
struct HeaderStyle {
    char separator = 0;             // Zero if the splitter stays as FS has it.
    bool has_comment_mark = false;  // In "# time value", split at blanks, the # is no column.
    MarkRole point = MarkRole::Decimal;
};

struct FoundHeader {
    std::vector<std::string> rows;  // All that was taken. If there are names, they are on the last.
    std::string text;               // Likewise, with the terminators.
    std::vector<std::string> names;
    HeaderStyle style;
    bool is_sure = false;  // No later row could have changed the choice.
};

// A style that the search need not work out: that of any header, or if that is not empty, of this one.
struct KnownStyle {
    std::optional<HeaderStyle> style = {};
    std::string row = {};
};

// Leaves the reader after the header.
FoundHeader find_header(Context& context, RecordReader& reader, const KnownStyle& known);

// Whether it has nothing but separators and blanks, and perhaps empty quotes.
bool is_empty_row(std::string_view row, char separator, bool drops_quotes);

// A name matches exactly; or else ignoring case, outer spaces and a leading #. The result counts from one. It is zero
// if no column matches, and negative if several do.
int64_t find_column(std::span<const std::string> names, std::string_view wanted, Encoding encoding);

}  // namespace jitawk
