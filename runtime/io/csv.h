#pragma once

#include "runtime/io/splitter.h"

namespace jitawk {

// Takes the quoting off the fields that a scan found.
Splitter::Result unquote_fields(const Scanner& scanner, std::string_view text, const Splitter& splitter,
                                uint32_t wanted, bool is_complete, Bounds& fields, Buffer& rewritten);

// By vector where every quote is at the edge of a field; otherwise through split_csv_plainly().
inline Splitter::Result split_csv(const Scanner& scanner, std::string_view text, const Splitter& splitter,
                                  uint32_t wanted, Bounds& fields, Buffer& rewritten) {
    const ScanResult result = fields.fill(wanted, [&](uint32_t limit, uint32_t* bounds) {
        return scanner.split_csv(text, splitter.byte, limit, bounds);
    });
    if (!result.needs_care) [[likely]]
        return {text.data(), result.is_complete};
    return unquote_fields(scanner, text, splitter, wanted, result.is_complete, fields, rewritten);
}

// Copies the fields, without their quoting, to `rewritten`. A quote counts only at the start of a field. In gawk it
// closes the field only before a separator or the end; in a lenient syntax, the text after it is added as it is.
// Returns whether another quote has swallowed a line end, or follows the space after a separator.
bool split_csv_plainly(std::string_view text, const CsvSyntax& syntax, Bounds& fields, Buffer& rewritten);

// Whether that is so of a record.
bool has_harmful_quote(std::string_view record, const CsvSyntax& syntax);

// For a lenient syntax: what shows that a quote has swallowed rows. Empty if nothing does.
std::string_view find_quote_fault(std::string_view record, const CsvSyntax& syntax);

}  // namespace jitawk
