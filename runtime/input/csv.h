#pragma once

#include "runtime/input/splitter.h"

namespace jitawk {

// By vector where every quote is at the edge of a field; otherwise through split_csv_plainly().
Splitter::Result split_csv(const Scanner& scanner, std::string_view text, char separator, uint32_t wanted,
                           Bounds& fields, Buffer& rewritten);

// Copies the fields, without their quoting, to `rewritten`. A quote counts only at the start of a
// field, and closes it only before a separator or the end. Returns whether another quote has
// swallowed a line end, or follows the space after a separator.
bool split_csv_plainly(std::string_view text, char separator, Bounds& fields, Buffer& rewritten);

}  // namespace jitawk
