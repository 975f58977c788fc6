// Owning, converting and comparing values, and variables that need more than a register.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

inline Value keep(Context& context, Value value) { return context.heap.keep(value); }
inline Value replace(Context& context, Value owned, Value value) { return context.heap.replace(owned, value); }
inline Value adopt(Context& context, Value old, Value owned) {
    context.heap.release(old);
    return owned;
}
inline void release(Context& context, Value owned) { context.heap.release(owned); }

inline double number_of(Context& context, Value value) { return to_number(context.conversions, value); }
// Likewise, for a value that is likely to be input.
[[gnu::always_inline]] inline double parse_if_text(Context& context, Value value) {
    if (double number = 0; is_short_number(context.conversions, value, number)) [[likely]]
        return number;
    return to_number(context.conversions, value);
}
// For input that is about to be compared, or stored where it will be used as a number.
inline Value numeral_of(Context& context, Value value) { return to_numeral(context.conversions, value); }
inline Text text_of(Context& context, Buffer& scratch, Value value) {
    return to_text(context.conversions, scratch, value);
}
Text integer_text(Buffer& scratch, int64_t integer);
inline bool truth_of(Context& context, Value value) { return is_true(context.conversions, value); }

inline bool are_numbers(Value left, Value right) { return Value{0, left.tag | right.tag}.has_number(); }

inline bool less_values(Context& context, Value left, Value right) {
    if (are_numbers(left, right)) [[likely]]
        return left.as_number() < right.as_number();
    return compare_values(context.conversions, left, right, Asking::Order) == Order::Less;
}

inline bool less_equal_values(Context& context, Value left, Value right) {
    if (are_numbers(left, right)) [[likely]]
        return left.as_number() <= right.as_number();
    return compare_values(context.conversions, left, right, Asking::Order) <= Order::Equal;
}

inline bool equal_values(Context& context, Value left, Value right) {
    if (are_numbers(left, right)) [[likely]]
        return left.as_number() == right.as_number();
    if (are_compared_as_bytes(context.conversions, left, right)) return are_same_text(left.view(), right.view());
    return compare_values(context.conversions, left, right, Asking::Equality) == Order::Equal;
}

// The true value of a numeric variable that the command line may have set.
inline Value outside_value(Context& context, Value value) {
    return (value.tag & Value::kOutsideBit) != 0 ? context.globals.outside_text(value) : value;
}

// Enough of that value to compare with a number.
inline Value outside_comparable(Context& context, Value value) {
    return value.kind() == Kind::Unassigned ? outside_value(context, value) : value;
}

Value special(Context& context, int64_t which);
void assign_special(Context& context, int64_t which, Value value);
void publish_specials(Context& context);
void adopt_specials(Context& context);

// Cells that only run time can tell to be scalars or arrays. `name` is for messages.

Value settle_as_scalar(Context& context, Value& cell, Text name);
Value read_element_slowly(Context& context, Value& cell, Text name);
Array& settle_as_array(Context& context, Value& cell, Text name);

inline Value scalar_in(Context& context, Value& cell, Text name) {
    return cell.kind() != Kind::Untyped && cell.kind() < Kind::Array ? cell : settle_as_scalar(context, cell, name);
}

// As in gawk, an untyped element can still become an array after it is only copied or measured.
inline Value scalar_in_element(Context& context, Value& cell, Text name) {
    return cell.kind() < Kind::Array ? cell : read_element_slowly(context, cell, name);
}

inline Array& array_in(Context& context, Value& cell, Text name) {
    return is_array(cell) ? *cell.as<Array>() : settle_as_array(context, cell, name);
}

void store_scalar_slowly(Context& context, Value& cell, Value value, Text name);
inline void store_scalar(Context& context, Value& cell, Value value, Text name) {
    if (cell.kind() >= Kind::Array || value.kind() == Kind::Untyped) [[unlikely]]
        return store_scalar_slowly(context, cell, value, name);
    context.heap.assign(cell, value);
}
// An owned value to pass to a function, through which an untyped cell can become an array.
Value share_slowly(Context& context, Value& cell);
inline Value share(Context& context, Value& cell) {
    return cell.kind() == Kind::Untyped || cell.kind() == Kind::Alias ? share_slowly(context, cell)
                                                                      : context.heap.keep(cell);
}
// What the cell holds, without deciding anything.
Value peek(Value& cell);
inline bool holds_array(Value& cell) { return is_array(cell.kind() == Kind::Alias ? peek(cell) : cell); }

[[noreturn, gnu::cold]] void fail_recursion(Context& context);

inline void check_stack(Context& context) {
    if (__builtin_frame_address(0) < context.stack_limit) fail_recursion(context);
}

}  // namespace jitawk::ops
