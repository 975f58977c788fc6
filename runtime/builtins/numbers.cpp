#include <ctime>

#include "runtime/builtins/functions.h"
#include "runtime/ops/arithmetic.h"

namespace jitawk::builtin {
namespace {

uint64_t bits_argument(Context& context, Value argument) {
    const double value = to_number(context, argument);
    if (value < 0)
        context.fail(concat("a bit function cannot take the negative number ", to_string(context, argument)));
    return value < 0x1p64 ? static_cast<uint64_t>(value) : 0;
}

// Drops the high bits that a double cannot hold beside the low ones, as gawk does.
Value bits_result(uint64_t bits) {
    constexpr uint64_t kFraction = (uint64_t{1} << 53) - 1;
    return number(bits == 0 ? 0 : bits & kFraction << std::countr_zero(bits));
}

template <typename Combine>
Value fold_bits(Context& context, Arguments arguments, Combine combine) {
    uint64_t bits = bits_argument(context, arguments[0]);
    for (const Value argument : arguments.subspan(1)) bits = combine(bits, bits_argument(context, argument));
    return bits_result(bits);
}

}  // namespace

Value int_(Context& context, Arguments arguments) { return number(ops::truncate(to_number(context, arguments[0]))); }
Value sqrt(Context& context, Arguments arguments) {
    return number(ops::square_root(context, to_number(context, arguments[0])));
}
Value exp(Context& context, Arguments arguments) { return number(ops::exponential(to_number(context, arguments[0]))); }
Value log(Context& context, Arguments arguments) {
    return number(ops::logarithm(context, to_number(context, arguments[0])));
}
Value sin(Context& context, Arguments arguments) { return number(ops::sine(to_number(context, arguments[0]))); }
Value cos(Context& context, Arguments arguments) { return number(ops::cosine(to_number(context, arguments[0]))); }
Value rand(Context& context, Arguments) { return number(ops::random(context)); }
Value atan2(Context& context, Arguments arguments) {
    return number(ops::arc_tangent(to_number(context, arguments[0]), to_number(context, arguments[1])));
}

Value srand(Context& context, Arguments arguments) {
    const int64_t seed = arguments.empty() ? std::time(nullptr) : to_index(to_number(context, arguments[0]));
    context.random_state = static_cast<uint64_t>(seed);
    return number(std::exchange(context.random_seed, static_cast<double>(seed)));
}

Value and_(Context& context, Arguments arguments) { return fold_bits(context, arguments, std::bit_and()); }
Value or_(Context& context, Arguments arguments) { return fold_bits(context, arguments, std::bit_or()); }
Value xor_(Context& context, Arguments arguments) { return fold_bits(context, arguments, std::bit_xor()); }
Value compl_(Context& context, Arguments arguments) { return bits_result(~bits_argument(context, arguments[0])); }

Value lshift(Context& context, Arguments arguments) {
    return fold_bits(context, arguments, [](uint64_t bits, uint64_t count) { return count < 64 ? bits << count : 0; });
}

Value rshift(Context& context, Arguments arguments) {
    return fold_bits(context, arguments, [](uint64_t bits, uint64_t count) { return count < 64 ? bits >> count : 0; });
}

Value mkbool(Context& context, Arguments arguments) {
    return Value::number(is_true(context, arguments[0]) ? 1 : 0, Kind::Boolean);
}

}  // namespace jitawk::builtin
