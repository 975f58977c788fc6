// What the main rules do in a part of the input, in place of updating variables and printing. Each action is from
// log_action(), and names one of the image's folded variables.
#pragma once

#include "runtime/partial/folder.h"

namespace jitawk::ops {

// For an array that every part has. Reading a missing element would create it in this part alone, which is an error.
Value existing_element(Context& context, Array& array, Key key);
// Likewise where elements may be arrays. The result is a copy, which lasts until the next call.
Value& existing_cell(Context& context, Array& array, Key key);

// As in ops/scouting.h.
inline const RowTable& summary_rows(Context& context, int64_t variable) {
    return context.serial->folder->summary.rows(static_cast<size_t>(variable));
}
inline bool is_summary_large(Context& context, int64_t variable) {
    return summary_rows(context, variable).size() >= LookAhead::kSmallestTable &&
           context.conversions.conversion_format.is_default;
}
inline void look_ahead_in_summary(Context& context, LookAhead& site, int64_t variable, Key key) {
    site.add(summary_rows(context, variable).hash(key));
}
inline void finish_look_ahead_in_summary(Context& context, LookAhead& site, int64_t variable) {
    summary_rows(context, variable).prefetch_all(site.take());
}

void fold_element(Context& context, int64_t action, Key key, Value operand);
inline void fold_scalar(Context& context, int64_t action, Value operand) {
    const auto effect = static_cast<Effect>(action);
    if (effect != kSum && effect != kCount) return fold_element(context, action, kScalarKey, operand);
    context.serial->folder->add_to_scalar(static_cast<size_t>(action >> 8), operand.as_number());
}
// For a scalar that the part assigns to itself. Only its value at the end is kept.
inline void fold_last_value(Context& context, int64_t action) {
    context.serial->folder->note_assignment(static_cast<size_t>(action >> 8));
}

// An `if` whose test reads a folded variable: see Folder::begin_test().
bool fold_scalar_test(Context& context, int64_t action, Value operand);
bool fold_element_test(Context& context, int64_t action, Key key, Value operand);
void begin_other_arm(Context& context);
void end_folded_test(Context& context);

Buffer& fold_output(Context& context, int64_t redirection, Text name);
Buffer& fold_standard_output(Context& context);

}  // namespace jitawk::ops
