// A fixed field as a number, or as a subscript: see state/columns.h. Where the column lacks the record, each of these
// does what the general operations do.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

double number_alone(Context& context, NumberColumn& column);
inline double number_in_column(Context& context, NumberColumn& column) {
    const Value numeral = column.numeral_at(context.record.place());
    if (numeral.tag == 0) [[unlikely]]
        return number_alone(context, column);
    return numeral.as_number();
}

Value numeral_alone(Context& context, NumberColumn& column);
inline Value numeral_in_column(Context& context, NumberColumn& column) {
    const Value numeral = column.numeral_at(context.record.place());
    if (!numeral.is_numeral() || !may_keep_as_numeral(context.conversions, NumeralLayout::of(numeral))) [[unlikely]]
        return numeral_alone(context, column);
    return numeral;
}

Key key_alone(Context& context, KeyColumn& column);
inline Key key_in_column(Context& context, KeyColumn& column) {
    if (size_t offset = 0; column.find(context.record.place(), offset)) [[likely]]
        return column.keys[offset];
    return key_alone(context, column);
}
int64_t hash_alone(Context& context, Key key);
inline int64_t hash_in_column(Context& context, KeyColumn& column, Key key) {
    if (size_t offset = 0; column.has(context.record.place(), offset)) [[likely]]
        return column.hashes[offset];
    return hash_alone(context, key);
}

// These are as shared_row() and the operations that take its result.
int64_t row_alone(Context& context, KeyColumn& column, SharedTable& table);
inline int64_t row_in_column(Context& context, KeyColumn& column, SharedTable& table) {
    if (size_t offset = 0; column.find(context.record.place(), offset)) [[likely]]
        return column.rows[offset];
    return row_alone(context, column, table);
}

Cell& element_alone(Context& context, Array& array, KeyColumn& column, int64_t row);
inline Cell& element_in_column(Context& context, Array& array, int64_t row, KeyColumn& column, SharedTable& table,
                               int64_t layout) {
    Cell* cell = table.find_cell(static_cast<size_t>(row), RowLayout::unpack(layout));
    if (cell == nullptr) [[unlikely]]
        return element_alone(context, array, column, row);
    return *cell;
}

Cell* find_alone(Context& context, Array& array, KeyColumn& column);
inline Cell* find_in_column(Context& context, Array& array, int64_t row, KeyColumn& column, SharedTable& table,
                            int64_t layout) {
    Cell* cell = table.find_cell(static_cast<size_t>(row), RowLayout::unpack(layout));
    if (cell == nullptr) [[unlikely]]
        return find_alone(context, array, column);
    return cell;
}

}  // namespace jitawk::ops
