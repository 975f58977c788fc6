// What a scout does in place of reading the record and looking keys up. None of it can fail, or change an answer.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

inline bool is_scouting_due(Context& context) { return context.scout.is_due(); }
inline bool begin_scouting(Context& context, int64_t wants_fields) {
    context.record.index().accept_wide_records();
    return context.scout.begin(context.input.reader.window, wants_fields != 0 ? &context.record.index() : nullptr);
}
inline bool next_coming_record(Context& context) { return context.scout.next(); }
inline bool may_scout_on(Context& context) { return context.scout.may_go_on(); }

inline Text coming_field(Context& context, int64_t number) { return context.scout.field(number); }
inline Text coming_column(Context& context, int64_t name) {
    return context.scout.field(context.input.header.known_column(static_cast<size_t>(name)));
}
inline int64_t coming_field_count(Context& context) { return static_cast<int64_t>(context.scout.field_count()); }
inline int64_t records_ahead(Context& context) { return context.scout.distance(); }
// Right for a plain number.
inline double guess_number(Value value) {
    double number = value.has_number() ? value.as_number() : 0;
    if (value.has_text() && !parse_short_number(value.view(), number)) parse_medium_number(value.view(), number);
    return number;
}

// A bad CONVFMT would fail in a scout before it does in the rules.
inline bool is_table_large(Context& context, Array& array) {
    return array.size() >= LookAhead::kSmallestTable && context.conversions.conversion_format.is_default;
}
inline bool share_table(Array& first, Array& second) { return &first.table() == &second.table(); }

inline void look_ahead(LookAhead& site, Array& array, Key key) {
    const uint32_t hash = array.table().hash(key);
    array.prefetch_first_step(key, hash);
    site.add(hash);
}
inline void finish_look_ahead(LookAhead& site, Array& array) { array.prefetch_rows(site.take()); }

}  // namespace jitawk::ops
