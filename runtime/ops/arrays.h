// Arrays. A cell, which is a reference to an element, lasts until its array next changes shape.
#pragma once

#include "runtime/array/key_list.h"
#include "runtime/value/conversion.h"

namespace jitawk::ops {

Value new_array(Context& context);
inline Array& array_of(Value value) { return *value.as<Array>(); }
inline Value value_of_array(Array& array) { return array.as_value(); }

// A long key borrows its text, from the operand or from `scratch`.
Key key_of_value(Context& context, Buffer& scratch, Value value);
Key key_of_text(Text text);
Key key_of_numbers(Context& context, Buffer& scratch, double first, double second);

inline Key key_of_integer(Context& context, Buffer& scratch, int64_t integer) {
    return Key::fits_integer(integer) ? Key::integer(integer)
                                      : key_of_value(context, scratch, Value::number(static_cast<double>(integer)));
}

inline Key key_of_number(Context& context, Buffer& scratch, double number) {
    const int64_t integer = to_index(number);
    if (static_cast<double>(integer) == number && Key::fits_integer(integer)) [[likely]]
        return Key::integer(integer);
    return key_of_value(context, scratch, Value::number(number));
}

inline Key key_of_integers(Context& context, Buffer& scratch, int64_t first, int64_t second) {
    if (Key::fits_pair(first) && Key::fits_pair(second) && context.has_pair_keys) [[likely]]
        return Key::pair(first, second);
    return key_of_numbers(context, scratch, static_cast<double>(first), static_cast<double>(second));
}

inline Text subscript_separator(Context& context) { return Text::view_of(context.subscript_separator.view()); }

Value& element_slowly(Context& context, Array& array, double number);
Value& element_at_integer_slowly(Context& context, Array& array, int64_t integer);
Value& element_at_other_value(Context& context, Array& array, Value value);

inline Value& element(Array& array, Key key) { return array.at(key); }
inline Value& element_at_text(Array& array, Text text) { return array.at_text(text.view()); }

inline Value& element_at_integer(Context& context, Array& array, int64_t integer) {
    if (array.has_dense(static_cast<uint64_t>(integer))) [[likely]]
        return array.dense(static_cast<uint64_t>(integer));
    return element_at_integer_slowly(context, array, integer);
}

inline Value& element_at_number(Context& context, Array& array, double number) {
    if (__builtin_fabs(number) < 0x1p52) [[likely]] {
        const auto integer = static_cast<int64_t>(number);
        if (static_cast<double>(integer) == number && array.has_dense(static_cast<uint64_t>(integer))) [[likely]] {
            return array.dense(static_cast<uint64_t>(integer));
        }
    }
    return element_slowly(context, array, number);
}

inline Value& element_at_value(Context& context, Array& array, Value value) {
    return value.kind() == Kind::Number ? element_at_number(context, array, value.as_number())
                                        : element_at_other_value(context, array, value);
}

// For arrays that may be SYMTAB or FUNCTAB.
Value& checked_element(Context& context, Array& array, Key key, int64_t is_store);

inline bool has_element(Array& array, Key key) { return array.find(key) != nullptr; }
void erase_element(Context& context, Array& array, Key key);
void clear_array(Context& context, Array& array);
inline int64_t array_size(Array& array) { return static_cast<int64_t>(array.size()); }

inline Value load(Value& cell) { return cell; }
inline void store(Context& context, Value& cell, Value value) { context.heap.assign(cell, value); }
// For arrays that only ever hold numbers.
inline void store_number(Value& cell, Value number) { cell = number; }
inline double add_to_number(Value& cell, double addend) {
    return (cell = Value::number(cell.as_number() + addend)).as_number();
}
void append_to(Context& context, Value& cell, Text suffix);

// Owned snapshots for `for (key in array)`. The second honours PROCINFO["sorted_in"].
Value list_keys(Context& context, Array& array);
Value list_sorted_keys(Context& context, Array& array);
inline bool has_key_at(Value keys, int64_t index) {
    return static_cast<size_t>(index) < keys.as<KeyList>()->keys().size();
}
Text key_at(Buffer& scratch, Value keys, int64_t index);

int64_t split_with(Context& context, Text text, Array& array, const Splitter& splitter);
int64_t split_like_record(Context& context, Text text, Array& array);
int64_t split_by_text(Context& context, Text text, Array& array, DynamicRegex& site, Text separator);
int64_t split_by_regex(Context& context, Text text, Array& array, Regex& regex);

}  // namespace jitawk::ops
