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

inline uint64_t apply_to_bits(BitOperation operation, uint64_t left, uint64_t right) {
    switch (operation) {
    case BitOperation::And: return left & right;
    case BitOperation::Or: return left | right;
    case BitOperation::Xor: return left ^ right;
    case BitOperation::ShiftLeft: return right < 64 ? left << right : 0;
    default: return right < 64 ? left >> right : 0;
    }
}

// `operation` is a BitOperation.
inline double combine_bits(Context& context, double left, double right, int64_t operation) {
    const uint64_t first = bits_of(context, left);
    return number_of_bits(apply_to_bits(static_cast<BitOperation>(operation), first, bits_of(context, right)));
}

}  // namespace jitawk::ops
