#include "codegen/analysis/value_type.h"

#include <algorithm>
#include <cmath>

#include "runtime/text/number_format.h"

namespace jitawk {
namespace {

constexpr double kCounterBound = IntegerRange::kCounterBound;

IntegerRange add(IntegerRange left, IntegerRange right) {
    if (right.low < -2 || right.high > 2) std::swap(left, right);
    const bool is_step = right.low >= -2 && right.high <= 2;
    const auto bound = [&](double first, double second) {
        return is_step && std::abs(first) == kCounterBound ? first : first + second;
    };
    return IntegerRange::between(bound(left.low, right.low), bound(left.high, right.high));
}

IntegerRange multiply(IntegerRange left, IntegerRange right) {
    const auto has_zero = [](IntegerRange range) { return range.low <= 0 && range.high >= 0; };
    if ((has_zero(left) && right.low < 0) || (has_zero(right) && left.low < 0)) return IntegerRange::any();
    const auto [low, high] =
        std::minmax({left.low * right.low, left.low * right.high, left.high * right.low, left.high * right.high});
    return IntegerRange::between(low, high);
}

double widen_bound(double bound) {
    if (bound <= 0) return 0;
    if (bound <= 0x1p32) return bound <= 0x1p31 ? 0x1p31 : 0x1p32;
    return bound <= 0x1p40 || bound == kCounterBound ? kCounterBound : IntegerRange::kInfinity;
}

}  // namespace

IntegerRange IntegerRange::of(double number) {
    int64_t integer = 0;
    return to_exact_integer(number, integer) && (number != 0 || !std::signbit(number)) ? between(number, number)
                                                                                       : any();
}

IntegerRange apply(ast::Operator operation, IntegerRange left, IntegerRange right) {
    if (!left.is_integer() || !right.is_integer()) return IntegerRange::any();
    if (left.is_empty() || right.is_empty()) return {};
    switch (operation) {
    case ast::Operator::Add: return add(left, right);
    case ast::Operator::Subtract: return add(left, {-right.high, -right.low});
    case ast::Operator::Multiply: return multiply(left, right);
    case ast::Operator::Modulo:
        return left.low < 0 ? IntegerRange::any()
                            : IntegerRange{0, std::min(left.high, std::max(-right.low, right.high))};
    default: return IntegerRange::any();
    }
}

IntegerRange negate(IntegerRange range) { return apply(ast::Operator::Multiply, range, IntegerRange::of(-1)); }

ir::Type ValueType::representation() const {
    if (kinds == kNumber) return range.is_integer() ? ir::Type::Integer : ir::Type::Number;
    if (is_within(kNumber | kUnset)) return ir::Type::Numeric;
    return is_within(kString | kInput) ? ir::Type::Text : ir::Type::Value;
}

ValueType join(ValueType left, ValueType right) {
    return {left.kinds | right.kinds,
            {std::min(left.range.low, right.range.low), std::max(left.range.high, right.range.high)}};
}

ValueType widen(ValueType known, ValueType added) {
    ValueType joined = join(known, added);
    if (known.range.is_empty()) return joined;
    const IntegerRange range = joined.range;
    joined.range = IntegerRange::between(range.low < known.range.low ? -widen_bound(-range.low) : range.low,
                                         range.high > known.range.high ? widen_bound(range.high) : range.high);
    return joined;
}

}  // namespace jitawk
