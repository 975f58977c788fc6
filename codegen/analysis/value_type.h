// What inference knows about a value: the kinds that it can have, and its bounds if it is an integer.
#pragma once

#include <limits>

#include "codegen/ir/ir.h"
#include "frontend/ast.h"

namespace jitawk {

// Bounds within which a number is a whole number, exact in a double, and never a negative zero.
struct IntegerRange {
    static constexpr double kLargest = 0x1p52;
    // Stands for "wherever counting by ones and twos can get to". No real value equals it, and
    // passing 2^53 that way would take months.
    static constexpr double kCounterBound = 0x1p50 + 0.25;
    static constexpr double kInfinity = std::numeric_limits<double>::infinity();

    static IntegerRange any() { return {-kInfinity, kInfinity}; }
    static IntegerRange between(double low, double high) {
        return low >= -kLargest && high <= kLargest ? IntegerRange{low, high} : any();
    }
    static IntegerRange of(double number);

    bool is_empty() const { return low > high; }
    bool is_integer() const { return high < kInfinity; }
    bool operator==(const IntegerRange&) const = default;

    double low = kInfinity;
    double high = -kInfinity;
};

IntegerRange apply(ast::Operator operation, IntegerRange left, IntegerRange right);
IntegerRange negate(IntegerRange range);

struct ValueType {
    // kNumeral only comes with kInput, and says that the input may not be kept as text.
    enum Kinds : uint8_t { kUnset = 1, kNumber = 2, kString = 4, kInput = 8, kExotic = 16, kNumeral = 32, kAny = 63 };

    static ValueType of(unsigned kinds) { return {kinds, IntegerRange::any()}; }
    static ValueType number(IntegerRange range) { return {kNumber, range}; }

    bool is_within(unsigned allowed) const { return (kinds & ~allowed) == 0; }
    // Its range when it is used as a number.
    IntegerRange as_number() const { return is_within(kNumber) ? range : IntegerRange::any(); }
    ir::Type representation() const;
    bool operator==(const ValueType&) const = default;

    unsigned kinds = 0;
    IntegerRange range = {};
};

ValueType join(ValueType left, ValueType right);
// Like join(), but moves a bound that grows to one of a few fixed ones, so that inference ends.
ValueType widen(ValueType known, ValueType added);

}  // namespace jitawk
