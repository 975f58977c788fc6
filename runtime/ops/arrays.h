// Arrays. A cell, which is a reference to an element, lasts until its array next changes shape.
#pragma once

#include "runtime/io/short_split.h"
#include "runtime/ops/text.h"
#include "runtime/ops/wholes.h"
#include "runtime/value/key_list.h"

namespace jitawk::ops {

// `cells` is a Cells.
Value new_array(Context& context, int64_t cells);
inline Array& array_of(Value value) { return *value.as<Array>(); }
inline Value value_of_array(Array& array) { return array.as_value(); }

// A long key borrows its text, from the operand or from `scratch`.
Key key_of_other_value(Context& context, Buffer& scratch, Value value);
inline Key key_of_text(Text text) { return Key::of_text(text.view()); }
Key key_of_numbers(Context& context, Buffer& scratch, double first, double second);

inline Key key_of_integer(Context& context, Buffer& scratch, int64_t integer) {
    return Key::fits_integer(integer)
               ? Key::integer(integer)
               : key_of_other_value(context, scratch, Value::number(static_cast<double>(integer)));
}

inline Key key_of_value(Context& context, Buffer& scratch, Value value) {
    if (value.has_text()) return Key::of_text(value.view());
    const int64_t whole = value.is_number() ? whole_of(value.as_number()) : kNotWhole;
    return Key::fits_integer(whole) ? Key::integer(whole) : key_of_other_value(context, scratch, value);
}

inline Key key_of_integers(Context& context, Buffer& scratch, int64_t first, int64_t second) {
    if (Key::fits_pair(first) && Key::fits_pair(second) && context.has_pair_keys) [[likely]]
        return Key::pair(first, second);
    return key_of_numbers(context, scratch, static_cast<double>(first), static_cast<double>(second));
}

// As key_of_numbers(), where their whole values may be known.
inline Key key_of_wholes(Context& context, Buffer& scratch, double first, double second, int64_t first_whole,
                         int64_t second_whole) {
    if (Key::fits_pair(first_whole) && Key::fits_pair(second_whole) && context.has_pair_keys) [[likely]]
        return Key::pair(first_whole, second_whole);
    return key_of_numbers(context, scratch, first, second);
}

inline Text subscript_separator(Context& context) { return Text::view_of(context.subscript_separator.view()); }

Cell& element_slowly(Context& context, Array& array, double number);
Cell& element_at_integer_slowly(Context& context, Array& array, int64_t integer);
Cell& element_at_other_value(Context& context, Array& array, Value value);

inline Cell& element(Array& array, Key key) {
    if (key.form() == Key::kInteger || key.form() == Key::kLong) return array.cell_at(key);
    const uint32_t hash = array.table().hash(key);
    Cell* cell = array.guess_cell(key, hash);
    return cell != nullptr ? *cell : array.cell_at(key, hash);
}

// Tables of characters are common, and such a key needs no parsing and hardly any hashing.
inline Cell* find_byte(Array& array, Text text) {
    const Key key = Key::of_other_text({text.data(), 1});
    return text.size() == 1 ? array.guess_cell(key, array.table().hash(key)) : nullptr;
}

inline Cell& element_at_text(Array& array, Text text) {
    Cell* cell = find_byte(array, text);
    return cell != nullptr ? *cell : array.cell_at_text(text.view());
}

inline Cell& element_at_integer(Context& context, Array& array, int64_t integer) {
    if (array.has_dense(static_cast<uint64_t>(integer))) [[likely]]
        return array.dense(static_cast<uint64_t>(integer));
    return element_at_integer_slowly(context, array, integer);
}

inline Cell& element_at_whole(Context& context, Array& array, double number, int64_t whole) {
    if (array.has_dense(static_cast<uint64_t>(whole))) [[likely]]
        return array.dense(static_cast<uint64_t>(whole));
    return element_slowly(context, array, number);
}

inline Cell& element_at_value(Context& context, Array& array, Value value) {
    if (value.has_text()) return element_at_text(array, {value});
    if (uint64_t index = 0; value.is_number() && may_be_index(value.as_number(), index) && array.has_dense(index))
        [[likely]]
        return array.dense(index);
    return element_at_other_value(context, array, value);
}

// For the variable of `for (key in list)`, in its `number`th round.
inline Cell& element_at_listed(Context& context, Array& array, Value subscript, int64_t number) {
    const Key key = key_of_value(context, context.working.scratch, subscript);
    Cell* cell = array.find_where_listed(key, static_cast<size_t>(number) - 1);
    if (cell == nullptr) return array.cell_at(key);
    checks::took(Optimisation::ListedKeys);
    return *cell;
}

Cell& find_constant(Array& array, ConstantKey& site);
// Arrays that serve as records have their keys in the same places.
inline Cell& element_at_constant(Array& array, ConstantKey& site) {
    Cell* cell = array.cell_in(site.row);
    if (cell == nullptr || !array.table().key(site.row).has_same_bits(site.key)) [[unlikely]]
        return find_constant(array, site);
    checks::took(Optimisation::ConstantKeys);
    return *cell;
}

// One probe for all the arrays that share a table. It counts as pure: a row that it finds stays the key's, and if it
// finds none the operations below look again.
inline int64_t shared_row(SharedTable& table, Key key) { return table.find_likely(key); }
// `layout` is a packed RowLayout.
Cell& element_in_row_slowly(Array& array, Key key, int64_t row);
inline Cell& element_in_row(Array& array, Key key, int64_t row, SharedTable& table, int64_t layout) {
    Cell* cell = table.find_cell(static_cast<size_t>(row), RowLayout::unpack(layout));
    if (cell == nullptr) [[unlikely]]
        return element_in_row_slowly(array, key, row);
    return *cell;
}
Cell* find_element_slowly(Array& array, Key key);
inline Cell* find_in_row(Array& array, Key key, int64_t row, SharedTable& table, int64_t layout) {
    Cell* cell = table.find_cell(static_cast<size_t>(row), RowLayout::unpack(layout));
    if (cell == nullptr) [[unlikely]]
        return find_element_slowly(array, key);
    return cell;
}

inline void add_to_element_later(Array& array, DeferredSums& sums, Key key, double addend) {
    if (array.table().row_count() >= DeferredSums::kSmallestTable) return sums.add(array, key, addend);
    array.cell_at(key).add(addend);
}
void finish_sums(Array& array, DeferredSums& sums);

// For arrays that may be SYMTAB or FUNCTAB.
Value& checked_element(Context& context, Array& array, Key key, int64_t is_store);

// Sorting by keys would create missing elements in another order than the function does. So this notes one instead.
Cell& cell_for_sort_key(Context& context, Array& array, Key key);

[[gnu::flatten]] inline Cell* find_element(Array& array, Key key) { return array.find_cell(key); }
inline bool is_found(Cell* cell) { return cell != nullptr; }
void erase_element(Context& context, Array& array, Key key);
void clear_array(Context& context, Array& array);
inline int64_t array_size(Array& array) { return static_cast<int64_t>(array.size()); }

// For boxed cells.
inline Value load(Value& cell) { return cell; }
inline void store(Context& context, Value& cell, Value value) { context.heap.assign(cell, value); }
inline void append_to(Context& context, Value& cell, Text suffix) { cell = append(context, cell, suffix); }
// For unboxed ones.
inline Value load_number(Cell& cell) { return cell.number(); }
inline void store_number(Cell& cell, Value number) { cell.set_number(number); }
inline double add_to_number(Cell& cell, double addend) { return cell.add(addend); }

// Owned snapshots for `for (key in array)`. The second honours PROCINFO["sorted_in"].
Value list_keys(Context& context, Array& array);
Value list_sorted_keys(Context& context, Array& array);
inline bool has_key_at(Value keys, int64_t index) { return static_cast<size_t>(index) < keys.as<KeyList>()->size(); }
Text key_at(Buffer& scratch, Value keys, int64_t index);

int64_t split_with(Context& context, Text text, Array& array, const Splitter& splitter);
int64_t split_like_record(Context& context, Text text, Array& array);
int64_t split_by_text(Context& context, Text text, Array& array, DynamicRegex& site, Text separator);
int64_t split_by_regex(Context& context, Text text, Array& array, Regex& regex);

// For an array of which the program sees only the elements 1 to `count`, and cannot ask whether they exist.
int64_t split_first_pieces_slowly(Context& context, Text text, Array& array, int64_t byte, int64_t count);
inline int64_t split_first_pieces(Context& context, Text text, Array& array, int64_t byte, int64_t count) {
    if (text.size() <= kLongestMasked) [[likely]] {
        const PieceMasks pieces =
            split_short(Splitter::for_byte(static_cast<char>(byte)), text.view(), context.conversions.encoding);
        if (try_overwriting_pieces(array, context.heap, text, pieces, static_cast<size_t>(count)))
            return std::popcount(pieces.begins);
    }
    return split_first_pieces_slowly(context, text, array, byte, count);
}

}  // namespace jitawk::ops
