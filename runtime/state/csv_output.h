#pragma once

#include "runtime/state/context.h"

namespace jitawk {

// One field for --ocsv. An empty field that is alone in its row is quoted, or the row would vanish.
void append_csv_field(Context& context, Buffer& target, Value value, const NumberFormat& style, bool is_alone);

// $0 for --ocsv.
void append_csv_record(Context& context, Buffer& target);

}  // namespace jitawk
