#include "runtime/text/number_format.h"

#include <charconv>
#include <optional>

namespace jitawk {
namespace {

// Writes the `count` significant digits of `scaled`, of which `whole_digits` come before the point, without the zeros
// that end a fraction. Nothing but the first test depends on the number's form.
char* write_significant(char* target, uint32_t scaled, int count, int whole_digits) {
    const uint64_t digits = spread_digits(scaled) >> 8 * (8 - count);
    const int kept = 8 - std::countl_zero(digits) / 8;
    const uint64_t text = digits | in_every_byte('0');
    if (whole_digits <= 0) {
        std::memcpy(target, "0.00000", 8);
        std::memcpy(target + 2 - whole_digits, &text, sizeof text);
        return target + 2 - whole_digits + kept;
    }
    const uint64_t fraction = text >> 8 * (whole_digits - 1) >> 8 << 8 | '.';
    std::memcpy(target, &text, sizeof text);
    std::memcpy(target + whole_digits, &fraction, sizeof fraction);
    return target + (kept > whole_digits ? kept + 1 : whole_digits);
}

char* write_without_last_zeros(char* target, FixedNumber number) {
    char* end = number.write(target);
    if (number.decimals == 0) return end;
    while (end[-1] == '0') --end;
    return end[-1] == '.' ? end - 1 : end;
}

}  // namespace

char* write_long_unsigned(char* target, uint64_t number) {
    target = write_unsigned(target, number / kEightDigits);
    return write_last_digits(target, spread_digits(static_cast<uint32_t>(number % kEightDigits)), 8);
}

char* write_integer(char* target, int64_t integer) {
    const auto bits = static_cast<uint64_t>(integer);
    if (bits < 100) {
        const uint64_t tens = bits * 103 >> 10;
        return write_last_digits(target, (tens | (bits - tens * 10) << 8) << 48, bits < 10 ? 1 : 2);
    }
    *target = '-';
    return write_unsigned(target + (integer < 0 ? 1 : 0), integer < 0 ? 0 - bits : bits);
}

char* try_write_fixed(char* target, double magnitude, int precision) {
    const std::optional<FixedNumber> number = FixedNumber::of(magnitude, precision);
    return number ? number->write(target) : nullptr;
}

char* try_write_general(char* target, double magnitude, int precision) {
    if (precision < 1 || precision > kMostPreciseFastPath || !(magnitude >= 1e-4)) return nullptr;
    if (!(magnitude < 1e12)) return nullptr;
    // The binary exponent leaves two choices for the decimal one.
    static constexpr double kPowers[] = {1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1,  1e2,  1e3, 1e4,
                                         1e5,  1e6,  1e7,  1e8,  1e9, 1e10, 1e11, 1e12};
    const int estimate = (static_cast<int>(std::bit_cast<uint64_t>(magnitude) >> 52) - 1023) * 1233 >> 12;
    const int whole_digits = estimate + (magnitude >= kPowers[estimate + 5] ? 2 : 1);
    const int decimals = precision - whole_digits;
    if (decimals < 0) return nullptr;
    const std::optional<uint64_t> scaled = scale_and_round(magnitude, decimals);
    // Rounding up to one more digit may change the notation.
    if (!scaled || static_cast<double>(static_cast<int64_t>(*scaled)) >= kPowersOfTen[static_cast<size_t>(precision)])
        return nullptr;
    if (precision <= 8) return write_significant(target, static_cast<uint32_t>(*scaled), precision, whole_digits);
    return write_without_last_zeros(target, FixedNumber::divided(magnitude, *scaled, decimals));
}

}  // namespace jitawk
