#include "runtime/ops/big.h"

namespace jitawk::ops {

Value big_arithmetic_slowly(Context& context, int64_t operation, Value left, Value right) {
    return context.conversions.big_numbers->apply(static_cast<BigOperation>(operation), left, right);
}

Value big_negate(Context& context, Value value) { return context.conversions.big_numbers->negate(value); }

Value big_affirm(Context& context, Value value) { return context.conversions.big_numbers->affirm(value); }

Value big_number_of(Context& context, Value value) {
    return context.heap.keep(context.conversions.big_numbers->number_of(value).get());
}

}  // namespace jitawk::ops
