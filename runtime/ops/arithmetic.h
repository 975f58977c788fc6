#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

[[noreturn, gnu::cold]] void fail_division(Context& context);
double modulo_slowly(Context& context, double left, double right);
[[gnu::cold]] double warn_of_negative(Context& context, const char* function, double argument);

inline double add(double left, double right) { return left + right; }
inline double subtract(double left, double right) { return left - right; }
inline double multiply(double left, double right) { return left * right; }
inline double negate(double number) { return -number; }
// Makes a zero of an unset value.
inline double plain_number(double number) { return number; }
inline double divide_by_nonzero(double left, double right) { return left / right; }

inline double divide(Context& context, double left, double right) {
    if (right == 0) fail_division(context);
    return left / right;
}

// Whole numbers divide far faster than fmod() runs, above all by a constant.
inline double modulo(Context& context, double left, double right) {
    if (left > 0 && left < 0x1p63 && right >= 1 && right < 0x1p63) [[likely]] {
        const auto dividend = static_cast<int64_t>(left);
        const auto divisor = static_cast<int64_t>(right);
        if (static_cast<double>(dividend) == left && static_cast<double>(divisor) == right) [[likely]] {
            return static_cast<double>(dividend % divisor);
        }
    }
    return modulo_slowly(context, left, right);
}

double power(double base, double exponent);

// Type inference proves that integer results are exact, and never a negative zero.
inline int64_t add_integers(int64_t left, int64_t right) { return left + right; }
inline int64_t subtract_integers(int64_t left, int64_t right) { return left - right; }
inline int64_t multiply_integers(int64_t left, int64_t right) { return left * right; }

inline int64_t modulo_integers(Context& context, int64_t left, int64_t right) {
    if (right == 0) fail_division(context);
    return left % right;
}

inline double integer_to_number(int64_t integer) { return static_cast<double>(integer); }
inline int64_t number_to_index(double number) { return to_index(number); }

inline bool less_numbers(double left, double right) { return left < right; }
inline bool less_equal_numbers(double left, double right) { return left <= right; }
inline bool equal_numbers(double left, double right) { return left == right; }
inline bool less_integers(int64_t left, int64_t right) { return left < right; }
inline bool equal_integers(int64_t left, int64_t right) { return left == right; }

inline double truncate(double number) { return __builtin_trunc(number); }

inline double square_root(Context& context, double number) {
    return number < 0 ? warn_of_negative(context, "sqrt", number) : __builtin_sqrt(number);
}

// Out of line, so that no optimiser replaces the C library's result with its own.
double real_function(double number, int64_t function);  // A RealFunction that takes any number.
double logarithm(Context& context, double number);
double arc_tangent(double y, double x);

// SplitMix64.
inline double random(Context& context) {
    uint64_t bits = context.serial->random_state += 0x9e37'79b9'7f4a'7c15;
    bits = (bits ^ bits >> 30) * 0xbf58'476d'1ce4'e5b9;
    bits = (bits ^ bits >> 27) * 0x94d0'49bb'1331'11eb;
    return static_cast<double>(static_cast<int64_t>((bits ^ bits >> 31) >> 11)) * 0x1p-53;
}

}  // namespace jitawk::ops
