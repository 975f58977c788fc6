#include <ctime>

#include "runtime/builtins/functions.h"
#include "runtime/ops/arithmetic.h"
#include "runtime/ops/bits.h"
#include "runtime/ops/wholes.h"

namespace jitawk::builtin {
namespace {

uint64_t bits_argument(Context& context, Value argument) {
    return ops::bits_of(context, to_number(context.conversions, argument));
}

Value bits_result(uint64_t bits) { return number(ops::number_of_bits(bits)); }

Value fold_bits(Context& context, Arguments arguments, BitOperation operation) {
    if (context.conversions.big_numbers != nullptr) {
        Owned bits(context.heap, context.heap.keep(arguments[0]));
        for (const Value argument : arguments.subspan(1))
            bits = Owned(context.heap, context.conversions.big_numbers->apply(operation, bits.get(), argument));
        return context.heap.keep(bits.get());
    }
    uint64_t bits = bits_argument(context, arguments[0]);
    for (const Value argument : arguments.subspan(1))
        bits = ops::apply_to_bits(operation, bits, bits_argument(context, argument));
    return bits_result(bits);
}

Value real_function(Context& context, Value argument, RealFunction function) {
    if (context.conversions.big_numbers != nullptr) return context.conversions.big_numbers->apply(function, argument);
    const double plain = to_number(context.conversions, argument);
    if (function == RealFunction::SquareRoot) return number(ops::square_root(context, plain));
    if (function == RealFunction::Logarithm) return number(ops::logarithm(context, plain));
    return number(ops::real_function(plain, static_cast<int64_t>(function)));
}

}  // namespace

Value int_(Context& context, Arguments arguments) {
    if (context.conversions.big_numbers != nullptr) return context.conversions.big_numbers->truncate(arguments[0]);
    return number(ops::truncate(to_number(context.conversions, arguments[0])));
}
Value sqrt(Context& context, Arguments arguments) {
    return real_function(context, arguments[0], RealFunction::SquareRoot);
}
Value exp(Context& context, Arguments arguments) {
    return real_function(context, arguments[0], RealFunction::Exponential);
}
Value log(Context& context, Arguments arguments) {
    return real_function(context, arguments[0], RealFunction::Logarithm);
}
Value sin(Context& context, Arguments arguments) { return real_function(context, arguments[0], RealFunction::Sine); }
Value cos(Context& context, Arguments arguments) { return real_function(context, arguments[0], RealFunction::Cosine); }
Value rand(Context& context, Arguments) { return fraction(context, ops::random(context)); }
Value atan2(Context& context, Arguments arguments) {
    if (context.conversions.big_numbers != nullptr)
        return context.conversions.big_numbers->arc_tangent(arguments[0], arguments[1]);
    return number(
        ops::arc_tangent(to_number(context.conversions, arguments[0]), to_number(context.conversions, arguments[1])));
}

Value srand(Context& context, Arguments arguments) {
    const int64_t seed =
        arguments.empty() ? std::time(nullptr) : to_index(to_number(context.conversions, arguments[0]));
    context.serial->random_state = static_cast<uint64_t>(seed);
    return number(std::exchange(context.serial->random_seed, static_cast<double>(seed)));
}

Value and_(Context& context, Arguments arguments) { return fold_bits(context, arguments, BitOperation::And); }
Value or_(Context& context, Arguments arguments) { return fold_bits(context, arguments, BitOperation::Or); }
Value xor_(Context& context, Arguments arguments) { return fold_bits(context, arguments, BitOperation::Xor); }

// An integer of any size has its complement below zero.
Value compl_(Context& context, Arguments arguments) {
    if (context.conversions.big_numbers == nullptr) return bits_result(~bits_argument(context, arguments[0]));
    const Owned bits(context.heap, context.conversions.big_numbers->apply(BitOperation::Or, arguments[0], {}));
    return context.conversions.big_numbers->apply(BigOperation::Subtract, number(-1), bits.get());
}

Value lshift(Context& context, Arguments arguments) { return fold_bits(context, arguments, BitOperation::ShiftLeft); }

Value rshift(Context& context, Arguments arguments) { return fold_bits(context, arguments, BitOperation::ShiftRight); }

Value intdiv(Context& context, Arguments arguments) {
    std::pair<Value, Value> parts;
    if (context.conversions.big_numbers != nullptr) {
        parts = context.conversions.big_numbers->divide_whole(arguments[0], arguments[1]);
    } else {
        const double dividend = ops::truncate(to_number(context.conversions, arguments[0]));
        const double divisor = ops::truncate(to_number(context.conversions, arguments[1]));
        parts = {number(ops::truncate(ops::divide(context, dividend, divisor))),
                 number(ops::modulo(context, dividend, divisor))};
    }
    Array& result = output_array(context, arguments[2]);
    result.clear();
    result.at_named("quotient") = parts.first;
    result.at_named("remainder") = parts.second;
    return number(0);
}

Value mkbool(Context& context, Arguments arguments) {
    return Value::boolean(is_true(context.conversions, arguments[0]));
}

}  // namespace jitawk::builtin
