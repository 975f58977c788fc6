#pragma once

#include "runtime/state/context.h"

namespace jitawk {

// One field for --ocsv. An empty field that is alone in its row is quoted, or the row would vanish.
void append_csv_field(Context& context, Buffer& target, Value value, const NumberFormat& style, bool is_alone);
// Likewise for padded text, between any separators.
void append_csv_text(const Context& context, Buffer& target, std::string_view text, std::string_view separator,
                     bool is_alone);

// The fields of $0.
void append_csv_fields(Context& context, Buffer& target, std::string_view separator);
// $0 for --ocsv.
void append_csv_record(Context& context, Buffer& target);

}  // namespace jitawk
