#include "runtime/ops/columns.h"

#include "runtime/ops/arrays.h"
#include "runtime/ops/records.h"

namespace jitawk::ops {
namespace {

[[gnu::always_inline]] inline Value field_of(Context& context, const Column& site) {
    context.record.catch_up(context.input.reader.window);
    return site.source > 0 ? field(context, site.source) : column(context, ~site.source);
}

Key key_of_field(Context& context, const Column& site) {
    return key_of_value(context, context.working.column_key, field_of(context, site));
}

// Calls fill(fields) if the time has come.
[[gnu::always_inline]] inline void note_miss(Context& context, Column& site, const auto& fill) {
    const RecordWindow& window = context.input.reader.window;
    if (!window.has_indexed_fields() || context.record.is_modified() || !site.note_miss()) return;
    const int64_t number =
        site.source > 0 ? site.source : context.input.header.known_column(static_cast<size_t>(~site.source));
    const ComingFields fields{context.record.index(), window, static_cast<size_t>(number - 1)};
    if (number > 0 && fields.index.lists(static_cast<size_t>(number)) && site.should_fill(fields)) fill(fields);
}

[[gnu::always_inline]] inline void note_short_number(Context& context, NumberColumn& column) {
    if (context.conversions.has_decimal_points)
        note_miss(context, column,
                  [&](const ComingFields& fields) { column.fill(context.conversions.scanner, fields); });
}

// The field's key and its hash.
[[gnu::always_inline]] inline std::pair<Key, uint32_t> recall_key(Context& context, const Array& array,
                                                                  KeyColumn& column) {
    if (size_t offset = 0; column.has(context.record.place(), offset)) {
        if (!array.shares_table() || array.dense_count() > array.size() / 2) column.prefetch_once(array);
        return {column.keys[offset], column.hashes[offset]};
    }
    const Key key = key_of_field(context, column);
    return {key, array.table().hash(key)};
}

}  // namespace

double number_alone(Context& context, NumberColumn& column) {
    const Value text = field_of(context, column);
    double number = 0;
    if (!is_short_number(context.conversions, text, number)) return to_number_unless_short(context.conversions, text);
    note_short_number(context, column);
    return number;
}

[[gnu::flatten]] Value numeral_alone(Context& context, NumberColumn& column) {
    const Value text = field_of(context, column);
    const Value numeral = numeral_of(context, text);
    constexpr size_t kMostAfterSign = 8;
    if (numeral.is_numeral() && text.has_text() && text.size() <= kMostAfterSign + (*text.data() == '-' ? 1 : 0))
        note_short_number(context, column);
    return numeral;
}

Key key_alone(Context& context, KeyColumn& column) {
    const Key key = key_of_field(context, column);
    note_miss(context, column, [&](const ComingFields& fields) {
        column.fill(context.conversions.scanner, fields, context.heap.hash_seed(), nullptr);
    });
    return key;
}

int64_t hash_alone(Context& context, Key key) { return key.hash(context.heap.hash_seed()); }

// The field comes first, since splitting it is what indexes the next records.
int64_t row_alone(Context& context, KeyColumn& column, SharedTable& table) {
    const Value text = field_of(context, column);
    if (table.row_count() >= LookAhead::kSmallestTable) context.record.index().accept_wide_records();
    note_miss(context, column, [&](const ComingFields& fields) {
        column.fill(context.conversions.scanner, fields, context.heap.hash_seed(), &table);
    });
    return table.row_count() == 0 ? kNoRow : table.find_likely(key_of_value(context, context.working.column_key, text));
}

Cell& element_alone(Context& context, Array& array, KeyColumn& column, int64_t row) {
    const auto [key, hash] = recall_key(context, array, column);
    if (key.form() == Key::kInteger && array.has_dense(key.low)) return array.dense(key.low);
    return array.cell_at_shared(key, hash, static_cast<uint32_t>(row));
}

[[gnu::flatten]] Cell* find_alone(Context& context, Array& array, KeyColumn& column) {
    const auto [key, hash] = recall_key(context, array, column);
    return array.find_cell(key, hash);
}

}  // namespace jitawk::ops
