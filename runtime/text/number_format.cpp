#include "runtime/text/number_format.h"

#include <charconv>
#include <optional>

#include "runtime/text/number_parse.h"

namespace jitawk {
namespace {

constexpr uint32_t kEightDigits = 100'000'000;
constexpr int kMostPreciseFastPath = 12;

// Eight digit values, first digit in the lowest byte, by halving the number three times in parallel.
uint64_t spread_digits(uint32_t number) {
    const uint64_t quads = number / 10000 | uint64_t{number % 10000} << 32;
    const uint64_t high_pairs = (quads * 10486 >> 20) & 0x0000'007f'0000'007f;
    const uint64_t pairs = high_pairs | (quads - high_pairs * 100) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000f'000f'000f'000f;
    return tens | (pairs - tens * 10) << 8;
}

char* write_last_digits(char* target, uint64_t digits, unsigned count) {
    const uint64_t text = (digits | in_every_byte('0')) >> (64 - 8 * count);
    std::memcpy(target, &text, sizeof text);
    return target + count;
}

char* write_long_unsigned(char* target, uint64_t number);

[[gnu::always_inline]] inline char* write_unsigned(char* target, uint64_t number) {
    if (number >= kEightDigits) [[unlikely]]
        return write_long_unsigned(target, number);
    return write_last_digits(target, spread_digits(static_cast<uint32_t>(number)), count_digits(number));
}

char* write_long_unsigned(char* target, uint64_t number) {
    target = write_unsigned(target, number / kEightDigits);
    return write_last_digits(target, spread_digits(static_cast<uint32_t>(number % kEightDigits)), 8);
}

// Up to sixteen digits.
[[gnu::always_inline]] inline char* write_zero_padded(char* target, uint64_t number, unsigned count) {
    if (count > 8) [[unlikely]]
        target = write_last_digits(target, spread_digits(static_cast<uint32_t>(number / kEightDigits)), count - 8);
    return write_last_digits(target, spread_digits(static_cast<uint32_t>(number % kEightDigits)), std::min(count, 8U));
}

// Below 2^52 every half is a double, and rounding the product cannot cross one. So only a product
// that lands on a half leaves the direction in doubt.
std::optional<uint64_t> scale_and_round(double magnitude, int decimals) {
    const double scaled = magnitude * kPowersOfTen[static_cast<size_t>(decimals)];
    if (!(scaled < 0x1p52)) return std::nullopt;
    const auto whole = static_cast<int64_t>(scaled);
    const double fraction = scaled - static_cast<double>(whole);
    if (fraction == 0.5) return std::nullopt;
    return static_cast<uint64_t>(whole) + (fraction > 0.5 ? 1 : 0);
}

FixedNumber divide_at_point(double magnitude, uint64_t scaled, int decimals) {
    const auto unit = static_cast<uint64_t>(static_cast<int64_t>(kPowersOfTen[static_cast<size_t>(decimals)]));
    const auto whole = static_cast<uint64_t>(static_cast<int64_t>(magnitude));
    const uint64_t fraction = scaled - whole * unit;
    if (fraction >= unit) [[unlikely]]
        return {whole + 1, fraction - unit, static_cast<unsigned>(decimals)};
    return {whole, fraction, static_cast<unsigned>(decimals)};
}

char* write_without_last_zeros(char* target, FixedNumber number) {
    target = write_unsigned(target, number.whole);
    if (number.fraction == 0) return target;
    *target = '.';
    char* end = write_zero_padded(target + 1, number.fraction, number.decimals);
    for (; number.fraction % kEightDigits == 0; number.fraction /= kEightDigits) end -= 8;
    return end - std::countl_zero(spread_digits(static_cast<uint32_t>(number.fraction % kEightDigits))) / 8;
}

}  // namespace

std::optional<FixedNumber> FixedNumber::of(double magnitude, int decimals) {
    const std::optional<uint64_t> scaled =
        decimals <= kMostPreciseFastPath ? scale_and_round(magnitude, decimals) : std::nullopt;
    return scaled ? std::optional(divide_at_point(magnitude, *scaled, decimals)) : std::nullopt;
}

char* FixedNumber::write(char* target) const {
    target = write_unsigned(target, whole);
    if (decimals == 0) return target;
    *target = '.';
    return write_zero_padded(target + 1, fraction, decimals);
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
    if (!scaled || static_cast<double>(*scaled) >= kPowersOfTen[static_cast<size_t>(precision)]) return nullptr;
    return write_without_last_zeros(target, divide_at_point(magnitude, *scaled, decimals));
}

}  // namespace jitawk
