#include <cmath>

#include "runtime/value/big_storage.h"

namespace jitawk {
namespace {

// False if the product's magnitude is no Wide. On ARM a signed check calls a function that libgcc lacks.
bool multiply(Wide& product, Wide factor) {
    const auto magnitude = [](Wide number) { return static_cast<__uint128_t>(number < 0 ? -number : number); };
    __uint128_t result = 0;
    if (__builtin_mul_overflow(magnitude(product), magnitude(factor), &result) || result >> 127 != 0) return false;
    product *= factor;
    return true;
}

}  // namespace

using enum BigOperation;

// GMP aborts on a size that it cannot count.
void BigNumbers::check_size(double bits) const {
    if (bits > 0x1p36) rules_.reporter.fail("the integer would have over 2^36 bits");
}

std::optional<Value> BigNumbers::apply_to_wides(BigOperation operation, Wide left, Wide right) {
    Wide result = 1;
    switch (operation) {
    case Add: return integer_of(left + right);
    case Subtract: return integer_of(left - right);
    case Modulo: return integer_of(left % right);
    case Divide: return left % right == 0 ? std::optional(integer_of(left / right)) : std::nullopt;
    case Multiply: return multiply(result = left, right) ? std::optional(integer_of(result)) : std::nullopt;
    case Power:
        if (right < 0 || right > 128) break;
        for (; right > 0; --right) {
            if (!multiply(result, left)) return std::nullopt;
        }
        return integer_of(result);
    }
    return std::nullopt;
}

// Nothing if the result is a real.
std::optional<Value> BigNumbers::apply_to_integers(BigOperation operation, Value left, Value right) {
    if (operation == Power && (right.is_counted() || wide_of(right) >> 64 != 0)) return std::nullopt;
    const IntegerView first(api(), left);
    const IntegerView second(api(), right);
    const Value made = make_integer();
    mpz_ptr result = big_object(made).integer;
    switch (operation) {
    case Add: api().mpz_add(result, first, second); break;
    case Subtract: api().mpz_sub(result, first, second); break;
    case Multiply: api().mpz_mul(result, first, second); break;
    case Modulo: api().mpz_tdiv_r(result, first, second); break;
    case Power:
        check_size(static_cast<double>(api().mpz_sizeinbase(first, 2) - 1) * static_cast<double>(wide_of(right)));
        api().mpz_pow_ui(result, first, static_cast<uint64_t>(wide_of(right)));
        break;
    case Divide:
        const Owned remainder(heap_, make_integer());
        api().mpz_tdiv_qr(result, big_object(remainder.get()).integer, first, second);
        if (sign_of(remainder.get()) == 0) break;
        heap_.release(made);
        return std::nullopt;
    }
    return finish_integer(made);
}

// An integer's zero has no sign, so it does not go through a real where that would show.
Value BigNumbers::apply_to_reals(BigOperation operation, Value left, Value right) {
    const Mpfr& mpfr = api();
    const auto rounding = static_cast<mpfr_rnd_t>(rounding_);
    const Value made = make_real(precision_);
    mpfr_ptr result = big_object(made).real;
    if (!is_real(right) && (operation <= Subtract || operation == Power)) {
        const auto function = operation == Add        ? mpfr.mpfr_add_z
                              : operation == Subtract ? mpfr.mpfr_sub_z
                                                      : mpfr.mpfr_pow_z;
        return finish_real(made, function(result, RealView(mpfr, left), IntegerView(mpfr, right), rounding));
    }
    const RealView second(mpfr, right);
    if (!is_real(left) && operation <= Subtract) {
        const IntegerView first(mpfr, left);
        return finish_real(made, operation == Add ? mpfr.mpfr_add_z(result, second, first, rounding)
                                                  : mpfr.mpfr_z_sub(result, first, second, rounding));
    }
    const std::array functions{mpfr.mpfr_add, mpfr.mpfr_sub,  mpfr.mpfr_mul,
                               mpfr.mpfr_div, mpfr.mpfr_fmod, mpfr.mpfr_pow};
    return finish_real(made, functions[static_cast<size_t>(operation)](result, RealView(mpfr, left), second, rounding));
}

Value BigNumbers::apply(BigOperation operation, Value left_value, Value right_value) {
    const Owned left_owner = number_of(left_value);
    const Owned right_owner = number_of(right_value);
    const Value left = left_owner.get();
    const Value right = right_owner.get();
    if ((operation == Divide || operation == Modulo) && compare(right, Value::number(0)) == Order::Equal)
        rules_.reporter.fail("division by zero");
    std::optional<Value> result;
    const bool are_wides = !left.is_counted() && !right.is_counted();
    if (are_wides) result = apply_to_wides(operation, wide_of(left), wide_of(right));
    if (!result && !is_real(left) && !is_real(right) && !(are_wides && operation == Divide))
        result = apply_to_integers(operation, left, right);
    return result ? *result : apply_to_reals(operation, left, right);
}

// An infinity or a NaN counts as zero.
Owned BigNumbers::bit_operand(Value value) {
    const Owned number = number_of(value);
    const bool is_finite = !is_real(number.get()) || api().mpfr_number_p(big_object(number.get()).real) != 0;
    if (is_finite && sign_of(number.get()) < 0)
        rules_.reporter.fail(
            concat("a bit function cannot take the negative number ", to_string(rules_, number.get())));
    return {heap_, is_finite ? truncate(number.get()) : Value::number(0)};
}

Value BigNumbers::apply(BitOperation operation, Value left_value, Value right_value) {
    using enum BitOperation;
    const Owned left = bit_operand(left_value);
    const Owned right = bit_operand(right_value);
    if (!left.get().is_counted() && !right.get().is_counted()) {
        const Wide first = wide_of(left.get());
        const Wide second = wide_of(right.get());
        if (operation <= Xor)
            return integer_of(operation == And ? first & second : operation == Or ? first | second : first ^ second);
        if (operation == ShiftRight) return integer_of(first >> std::min<Wide>(second, 127));
        if (second < 127 && first >> (127 - second) == 0) return integer_of(first << second);
    }
    const IntegerView first(api(), left.get());
    const double shift = std::min(to_number(rules_, right.get()), 0x1p62);
    if (operation == ShiftLeft) check_size(shift);
    const Value made = make_integer();
    if (operation <= Xor) {
        const auto function = operation == And ? api().mpz_and : operation == Or ? api().mpz_ior : api().mpz_xor;
        function(big_object(made).integer, first, IntegerView(api(), right.get()));
    } else {
        const auto function = operation == ShiftLeft ? api().mpz_mul_2exp : api().mpz_fdiv_q_2exp;
        function(big_object(made).integer, first, static_cast<mp_bitcnt_t>(shift));
    }
    return finish_integer(made);
}

// As in gawk, the result has at least the argument's precision.
Value BigNumbers::apply(RealFunction function, Value argument) {
    const Mpfr& mpfr = api();
    const Owned number = number_of(argument);
    if ((function == RealFunction::SquareRoot || function == RealFunction::Logarithm) && sign_of(number.get()) < 0) {
        rules_.reporter.warn(concat(function == RealFunction::Logarithm ? "log" : "sqrt", " of the negative number ",
                                    to_string(rules_, number.get())));
    }
    const RealView real(mpfr, number.get());
    const Value made = make_real(std::max(precision_, mpfr.mpfr_get_prec(real)));
    const std::array functions{mpfr.mpfr_sqrt, mpfr.mpfr_exp, mpfr.mpfr_log, mpfr.mpfr_sin, mpfr.mpfr_cos};
    return finish_real(made, functions[static_cast<size_t>(function)](big_object(made).real, real,
                                                                      static_cast<mpfr_rnd_t>(rounding_)));
}

Value BigNumbers::arc_tangent(Value y, Value x) {
    const Owned first = number_of(y);
    const Owned second = number_of(x);
    const Value made = make_real(precision_);
    return finish_real(made, api().mpfr_atan2(big_object(made).real, RealView(api(), first.get()),
                                              RealView(api(), second.get()), static_cast<mpfr_rnd_t>(rounding_)));
}

// Only a real has a negative zero.
Value BigNumbers::negate(Value value) {
    const Owned number = number_of(value);
    if (!is_real(number.get())) return sign_of(number.get()) == 0 ? real_of(-0.0) : apply(Subtract, {}, number.get());
    const Value made = make_real(precision_);
    return finish_real(
        made, api().mpfr_neg(big_object(made).real, big_object(number.get()).real, static_cast<mpfr_rnd_t>(rounding_)));
}

Value BigNumbers::affirm(Value value) {
    const Owned number = number_of(value);
    if (!is_real(number.get())) return heap_.keep(number.get());
    const Value made = make_real(precision_);
    return finish_real(
        made, api().mpfr_set(big_object(made).real, big_object(number.get()).real, static_cast<mpfr_rnd_t>(rounding_)));
}

Value BigNumbers::truncate(Value value) {
    const Owned number = number_of(value);
    if (!is_real(number.get()) || api().mpfr_number_p(big_object(number.get()).real) == 0)
        return heap_.keep(number.get());
    const Value made = make_integer();
    api().mpfr_get_z(big_object(made).integer, big_object(number.get()).real, MPFR_RNDZ);
    return finish_integer(made);
}

std::pair<Value, Value> BigNumbers::divide_whole(Value left, Value right) {
    const Owned dividend(heap_, truncate(left));
    const Owned divisor(heap_, truncate(right));
    const Value remainder = apply(Modulo, dividend.get(), divisor.get());
    return {apply(Divide, Owned(heap_, apply(Subtract, dividend.get(), remainder)).get(), divisor.get()), remainder};
}

}  // namespace jitawk
