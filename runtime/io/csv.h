#pragma once

#include "runtime/io/splitter.h"

namespace jitawk {

// Takes the quoting off the fields that a scan found.
Splitter::Result unquote_fields(const Scanner& scanner, std::string_view text, char separator, uint32_t wanted,
                                bool is_complete, Bounds& fields, Buffer& rewritten);

// By vector where every quote is at the edge of a field; otherwise through split_csv_plainly().
inline Splitter::Result split_csv(const Scanner& scanner, std::string_view text, char separator, uint32_t wanted,
                                  Bounds& fields, Buffer& rewritten) {
    const ScanResult result = fields.fill(
        wanted, [&](uint32_t limit, uint32_t* bounds) { return scanner.split_csv(text, separator, limit, bounds); });
    if (!result.needs_care) [[likely]]
        return {text.data(), result.is_complete};
    return unquote_fields(scanner, text, separator, wanted, result.is_complete, fields, rewritten);
}

// Copies the fields, without their quoting, to `rewritten`. A quote counts only at the start of a
// field, and closes it only before a separator or the end. Returns whether another quote has
// swallowed a line end, or follows the space after a separator.
bool split_csv_plainly(std::string_view text, char separator, Bounds& fields, Buffer& rewritten);

// Likewise for --trim: blanks may stand outside a field's quotes, and are left out.
bool split_csv_trimmed(std::string_view text, char separator, Bounds& fields, Buffer& rewritten);

}  // namespace jitawk
