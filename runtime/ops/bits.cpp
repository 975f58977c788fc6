#include "runtime/ops/bits.h"

namespace jitawk::ops {

uint64_t bits_of_large(Context& context, double number) {
    if (number < 0)
        context.fail(concat("a bit function cannot take the negative number ",
                            to_string(context.conversions, Value::number(number))));
    return number < 0x1p64 ? static_cast<uint64_t>(number) : 0;
}

// Drops the high bits that a double cannot hold beside the low ones, as gawk does.
double number_of_large_bits(uint64_t bits) {
    constexpr uint64_t kFraction = (uint64_t{1} << 53) - 1;
    return static_cast<double>(bits & kFraction << std::countr_zero(bits));
}

}  // namespace jitawk::ops
