// Whole numbers beside doubles. Compiled code may work out a number twice: as a double, which is always the answer,
// and as an integer, for subscripts and remainders. The integer is either exactly equal, or kNotWhole.
#pragma once

#include "runtime/ops/arithmetic.h"

namespace jitawk::ops {

// Far from every subscript, and from every sum of whole values.
inline constexpr int64_t kNotWhole = int64_t{1} << 62;

// If this holds, `index` is the number; or else it is at least 2^51 from zero, which no subscript is.
inline bool may_be_index(double number, uint64_t& index) {
    // Adding this leaves a number of up to 51 bits, rounded, in the low bits of the sum.
    constexpr double kShift = 0x1.8p52;
    const double shifted = number + kShift;
    index = std::bit_cast<uint64_t>(shifted) - std::bit_cast<uint64_t>(kShift);
    return shifted - kShift == number;
}

inline int64_t whole_of(double number) {
    constexpr uint64_t kLimit = uint64_t{1} << 51;
    if (uint64_t integer = 0; may_be_index(number, integer) && integer + kLimit < 2 * kLimit) [[likely]]
        return static_cast<int64_t>(integer);
    return kNotWhole;
}

inline int64_t whole_if_exact(uint64_t result) {
    constexpr uint64_t kLargest = uint64_t{1} << 52;
    if (result + kLargest <= 2 * kLargest) [[likely]]
        return static_cast<int64_t>(result);
    return kNotWhole;
}

inline bool are_whole(int64_t left, int64_t right) {
    return __builtin_expect(left != kNotWhole && right != kNotWhole, 1);
}

inline int64_t add_wholes(int64_t left, int64_t right) {
    return whole_if_exact(static_cast<uint64_t>(left) + static_cast<uint64_t>(right));
}

inline int64_t subtract_wholes(int64_t left, int64_t right) {
    return are_whole(left, right) ? whole_if_exact(static_cast<uint64_t>(left - right)) : kNotWhole;
}

inline int64_t multiply_wholes(int64_t left, int64_t right) {
    int64_t product = 0;
    if (!are_whole(left, right) || __builtin_mul_overflow(left, right, &product)) [[unlikely]]
        return kNotWhole;
    return whole_if_exact(static_cast<uint64_t>(product));
}

// Quick only for a constant divisor.
inline int64_t divide_wholes(int64_t left, int64_t right) {
    return are_whole(left, right) && right != 0 && left % right == 0 ? left / right : kNotWhole;
}

// A negative dividend could leave a negative zero.
inline int64_t modulo_wholes(int64_t left, int64_t right) {
    constexpr auto kLimit = static_cast<uint64_t>(kNotWhole);
    const auto dividend = static_cast<uint64_t>(left);
    const auto divisor = static_cast<uint64_t>(right);
    if (dividend < kLimit && divisor - 1 < kLimit - 1) [[likely]]
        return static_cast<int64_t>(dividend % divisor);
    return kNotWhole;
}

double modulo_out_of_line(Context& context, double left, double right);

inline double modulo_given(Context& context, double left, double right, int64_t remainder) {
    if (remainder != kNotWhole) [[likely]]
        return __builtin_copysign(static_cast<double>(remainder), left);
    return modulo_out_of_line(context, left, right);
}

// Makes up for a whole value that was lost on the way.
inline int64_t whole_again(double number, int64_t whole) {
    if (whole != kNotWhole) [[likely]]
        return whole;
    return whole_of(number);
}

inline int64_t index_given(double number, int64_t whole) {
    if (whole != kNotWhole) [[likely]]
        return whole;
    return to_index(number);
}

inline bool equal_given(double left, double right, int64_t left_whole, int64_t right_whole) {
    if (are_whole(left_whole, right_whole)) [[likely]]
        return left_whole == right_whole;
    asm volatile("");  // A select would keep the doubles on the critical path.
    return left == right;
}

}  // namespace jitawk::ops
