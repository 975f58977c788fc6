// and(), or(), xor(), lshift() and rshift() of two numbers.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

uint64_t bits_of_large(Context& context, double number);

inline uint64_t bits_of(Context& context, double number) {
    if (number >= 0 && number < 0x1p63) [[likely]]
        return static_cast<uint64_t>(static_cast<int64_t>(number));
    return bits_of_large(context, number);
}

double number_of_large_bits(uint64_t bits);

inline double number_of_bits(uint64_t bits) {
    if (bits >> 53 == 0) [[likely]]
        return static_cast<double>(static_cast<int64_t>(bits));
    return number_of_large_bits(bits);
}

template <typename Combine>
double combine_bits(Context& context, double left, double right, Combine combine) {
    const uint64_t first = bits_of(context, left);
    return number_of_bits(combine(first, bits_of(context, right)));
}

inline double bit_and(Context& context, double left, double right) {
    return combine_bits(context, left, right, std::bit_and());
}
inline double bit_or(Context& context, double left, double right) {
    return combine_bits(context, left, right, std::bit_or());
}
inline double bit_xor(Context& context, double left, double right) {
    return combine_bits(context, left, right, std::bit_xor());
}
inline double shift_left(Context& context, double left, double right) {
    return combine_bits(context, left, right,
                        [](uint64_t bits, uint64_t count) { return count < 64 ? bits << count : 0; });
}
inline double shift_right(Context& context, double left, double right) {
    return combine_bits(context, left, right,
                        [](uint64_t bits, uint64_t count) { return count < 64 ? bits >> count : 0; });
}

}  // namespace jitawk::ops
