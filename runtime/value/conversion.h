// Between numbers and text, and how values compare.
#pragma once

#include "runtime/program/context.h"

namespace jitawk {

double text_to_number(Context& context, Text text);

inline double to_number(Context& context, Value value) {
    return value.has_number() ? value.as_number() : text_to_number(context, {value});
}

// Truncates, and clamps to what a double counts exactly. NaN is zero.
inline int64_t to_index(double number) {
    if (__builtin_fabs(number) < 0x1p52) [[likely]]
        return static_cast<int64_t>(number);
    return number > 0 ? int64_t{1} << 52 : number < 0 ? -(int64_t{1} << 52) : 0;
}

void append_number(Context& context, Buffer& target, double number, const NumberFormat& style);

Text number_to_text(Context& context, Buffer& scratch, Value value);

// A number's text is put in `scratch`.
inline Text to_text(Context& context, Buffer& scratch, Value value) {
    return value.has_text() ? Text{value} : number_to_text(context, scratch, value);
}

std::string to_string(Context& context, Value value);

// The number that a value compares as: empty for text, unless it is input that looks numeric.
std::optional<double> as_comparable_number(Context& context, Value value);

bool is_text_true(Context& context, Text text);

inline bool is_true(Context& context, Value value) {
    return value.has_number() ? value.as_number() != 0 : is_text_true(context, {value});
}

// Negative, zero or positive.
int compare_texts(const Context& context, std::string_view left, std::string_view right);

enum class Order : uint8_t { Less, Equal, Greater, Unordered };
enum class Asking : uint8_t { Equality, Order };
// When asking for equality only, unequal values may give any order but Equal.
Order compare_values(Context& context, Value left, Value right, Asking asking);

inline bool is_array(Value value) {
    return value.kind() == Kind::Array && value.as<Array>()->role == Array::Role::Array;
}

// As typeof() names it.
std::string_view type_name(Context& context, Value value);

}  // namespace jitawk
