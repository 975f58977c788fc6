#include "runtime/ops/arithmetic.h"

#include <cmath>

#include "runtime/ops/wholes.h"
#include "runtime/text/number_format.h"

namespace jitawk::ops {

void fail_division(Context& context) { context.fail("division by zero"); }

double modulo_slowly(Context& context, double left, double right) {
    if (right == 0) fail_division(context);
    return left == 0 && !std::isnan(right) ? left : std::fmod(left, right);
}

double modulo_out_of_line(Context& context, double left, double right) { return modulo(context, left, right); }

double warn_of_negative(Context& context, const char* function, double argument) {
    context.warn(concat(function, " of the negative number ", to_string(context.conversions, Value::number(argument))));
    return -std::numeric_limits<double>::quiet_NaN();
}

// gawk squares and multiplies for whole exponents, which rounds differently from pow().
double power(double base, double exponent) {
    int64_t whole = 0;
    if (!to_exact_integer(exponent, whole)) return std::pow(base, exponent);
    if (whole == 0) return 1;
    double product = 1;
    for (int64_t left = std::abs(whole); left > 1; left /= 2) {
        if (left % 2 == 1) product *= base;
        base *= base;
    }
    return whole > 0 ? product * base : 1 / (product * base);
}

double real_function(double number, int64_t function) {
    const auto chosen = static_cast<RealFunction>(function);
    return chosen == RealFunction::Sine     ? std::sin(number)
           : chosen == RealFunction::Cosine ? std::cos(number)
                                            : std::exp(number);
}
double logarithm(Context& context, double number) {
    return number < 0 ? warn_of_negative(context, "log", number) : std::log(number);
}
double arc_tangent(double y, double x) { return std::atan2(y, x); }

}  // namespace jitawk::ops
