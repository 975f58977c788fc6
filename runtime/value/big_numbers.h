// -M: integers of any size, and floating point with PREC bits.
//
// A number has one of four forms. Only the last two need GMP and MPFR, which are loaded at first need.
//
//     Kind::Number          an integer below 2^53, so that all that the runtime counts stays as it is
//     Kind::Big             an integer of up to 120 bits, in the value itself: IDs, and their sums
//     Kind::Big, counted    a larger integer; or a real, which 2.0 is too
#pragma once

#include "runtime/text/format.h"
#include "runtime/value/conversion.h"

namespace jitawk {

struct Mpfr;
using Wide = __int128_t;

enum class BigOperation : uint8_t { Add, Subtract, Multiply, Divide, Modulo, Power };
enum class BitOperation : uint8_t { And, Or, Xor, ShiftLeft, ShiftRight };
enum class RealFunction : uint8_t { SquareRoot, Exponential, Logarithm, Sine, Cosine };

// Operands may be any scalars, and are borrowed. Results are owned.
class BigNumbers {
public:
    BigNumbers(Conversions& rules, Heap& heap) : rules_(rules), heap_(heap) {}

    // Of a number that is not counted.
    static Wide wide_of(Value number) {
        if (number.has_number()) return static_cast<int64_t>(number.as_number());
        return Wide{static_cast<int64_t>(number.tag) >> Value::kSizeShift} * (Wide{1} << 64) + number.payload;
    }
    static void destroy(Value counted);

    // big_text.cpp
    Owned number_of(Value value) { return number_of(value, rules_.number_syntax); }
    Owned number_of(Value value, NumberSyntax syntax);
    void append(Buffer& target, Value big, const NumberFormat& style);
    // Any conversion but %c and %s.
    void append_formatted(Buffer& target, Conversion conversion, Value value);

    // big_numbers.cpp
    // These return a message if the setting is not valid.
    std::optional<std::string> set_precision(Value setting);
    std::optional<std::string> set_rounding(std::string_view setting);
    void describe(Array& procinfo);
    Value real_of(double number);
    double to_double(Value big);
    Order compare(Value left, Value right);

    // big_arithmetic.cpp
    Value apply(BigOperation operation, Value left, Value right);
    Value apply(BitOperation operation, Value left, Value right);
    Value apply(RealFunction function, Value argument);
    Value arc_tangent(Value y, Value x);
    Value negate(Value value);
    // Unary plus, which rounds a real to PREC.
    Value affirm(Value value);
    Value truncate(Value value);
    // The quotient and remainder of two truncated numbers.
    std::pair<Value, Value> divide_whole(Value left, Value right);

private:
    const Mpfr& api() { return api_ != nullptr ? *api_ : load(); }
    const Mpfr& load();
    Value integer_of(Wide integer);
    Value make_integer();
    Value finish_integer(Value made);
    Value make_real(int64_t precision);
    Value finish_real(Value made, int inexactness);
    int sign_of(Value number);
    Value parse(std::string_view text, NumberSyntax syntax);
    Value parse_integer(std::string_view digits, int base, bool is_negative);
    void append_integer(Buffer& target, Conversion conversion, Value integer, int sign);
    void append_real(Buffer& target, Conversion conversion, Value number);
    std::optional<Value> apply_to_wides(BigOperation operation, Wide left, Wide right);
    std::optional<Value> apply_to_integers(BigOperation operation, Value left, Value right);
    Value apply_to_reals(BigOperation operation, Value left, Value right);
    Owned bit_operand(Value value);
    void check_size(double bits) const;

    Conversions& rules_;
    Heap& heap_;
    const Mpfr* api_ = nullptr;
    int64_t precision_ = 53;
    int64_t largest_exponent_ = 0;  // Unless it is zero, an IEEE format is emulated.
    int rounding_ = 0;              // MPFR's.
};

}  // namespace jitawk
