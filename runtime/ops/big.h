// Arithmetic under -M. Results are owned.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

Value big_arithmetic_slowly(Context& context, int64_t operation, Value left, Value right);
// `operation` is a BigOperation.
inline Value big_arithmetic(Context& context, int64_t operation, Value left, Value right) {
    const auto chosen = static_cast<BigOperation>(operation);
    if (left.has_number() && right.has_number() && chosen <= BigOperation::Multiply) {
        const double first = left.as_number();
        const double second = right.as_number();
        // An integer's zero has no sign.
        const double result = chosen == BigOperation::Add        ? first + second
                              : chosen == BigOperation::Subtract ? first - second
                                                                 : first * second + 0.0;
        if (__builtin_fabs(result) < 0x1p53) return Value::number(result);
    }
    return big_arithmetic_slowly(context, operation, left, right);
}
Value big_negate(Context& context, Value value);
Value big_affirm(Context& context, Value value);
Value big_number_of(Context& context, Value value);

}  // namespace jitawk::ops
