// Numbers as text, with the same digits that C's printf gives.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "runtime/support/buffer.h"
#include "runtime/text/number_parse.h"

namespace jitawk {

// Room that each of the write functions may use.
inline constexpr size_t kNumberRoom = 40;

inline bool to_exact_integer(double number, int64_t& integer) {
    if (!(__builtin_fabs(number) < 0x1p63)) return false;
    integer = static_cast<int64_t>(number);
    return static_cast<double>(integer) == number;
}

// Comes long before the digits would, and whatever is written next waits only for this.
inline unsigned count_digits(uint64_t number) {
    static constexpr auto kPowers = [] {
        std::array<uint64_t, 20> powers{1};
        for (size_t index = 1; index < powers.size(); ++index) powers[index] = powers[index - 1] * 10;
        return powers;
    }();
    const auto estimate = static_cast<unsigned>(std::bit_width(number | 1)) * 1233 >> 12;
    return estimate + ((number | 1) >= kPowers[estimate] ? 1 : 0);
}

inline constexpr uint32_t kEightDigits = 100'000'000;
inline constexpr int kMostPreciseFastPath = 12;

// Eight digit values, first digit in the lowest byte, by halving the number three times in parallel.
[[gnu::always_inline]] inline uint64_t spread_digits(uint32_t number) {
    const uint64_t quads = number / 10000 | uint64_t{number % 10000} << 32;
    const uint64_t high_pairs = (quads * 10486 >> 20) & 0x0000'007f'0000'007f;
    const uint64_t pairs = high_pairs | (quads - high_pairs * 100) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000f'000f'000f'000f;
    return tens | (pairs - tens * 10) << 8;
}

inline char* write_last_digits(char* target, uint64_t digits, unsigned count) {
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

// Up to sixteen digits.
[[gnu::always_inline]] inline char* write_zero_padded(char* target, uint64_t number, unsigned count) {
    if (count > 8) [[unlikely]]
        target = write_last_digits(target, spread_digits(static_cast<uint32_t>(number / kEightDigits)), count - 8);
    return write_last_digits(target, spread_digits(static_cast<uint32_t>(number % kEightDigits)), std::min(count, 8U));
}

char* write_integer(char* target, int64_t integer);

// Below 2^52 every half is a double, and rounding the product cannot cross one. So only a product
// that lands on a half leaves the direction in doubt.
inline std::optional<uint64_t> scale_and_round(double magnitude, int decimals) {
    const double scaled = magnitude * kPowersOfTen[static_cast<size_t>(decimals)];
    if (!(scaled < 0x1p52)) return std::nullopt;
    // The sum has no bits for a fraction, so its low ones are the rounded number.
    const double shifted = scaled + 0x1p52;
    if (__builtin_fabs(shifted - 0x1p52 - scaled) == 0.5) return std::nullopt;
    return std::bit_cast<uint64_t>(shifted) - std::bit_cast<uint64_t>(0x1p52);
}

// "%.*f" and "%.*g" of a magnitude, where one multiplication settles the rounding beyond doubt.
// Otherwise these return null, and the caller asks the library.
char* try_write_fixed(char* target, double magnitude, int precision);
char* try_write_general(char* target, double magnitude, int precision);

// A magnitude rounded to so many decimals, and ready to be written once its size is known.
struct FixedNumber {
    // Empty where try_write_fixed() would return null.
    [[gnu::always_inline]] static std::optional<FixedNumber> of(double magnitude, int decimals) {
        const std::optional<uint64_t> scaled =
            decimals <= kMostPreciseFastPath ? scale_and_round(magnitude, decimals) : std::nullopt;
        return scaled ? std::optional(divided(magnitude, *scaled, decimals)) : std::nullopt;
    }
    // `scaled` is from scale_and_round().
    [[gnu::always_inline]] static FixedNumber divided(double magnitude, uint64_t scaled, int decimals) {
        const auto unit = static_cast<uint64_t>(static_cast<int64_t>(kPowersOfTen[static_cast<size_t>(decimals)]));
        const auto whole = static_cast<uint64_t>(static_cast<int64_t>(magnitude));
        const uint64_t fraction = scaled - whole * unit;
        if (fraction >= unit) [[unlikely]]
            return {whole + 1, fraction - unit, static_cast<unsigned>(decimals)};
        return {whole, fraction, static_cast<unsigned>(decimals)};
    }

    size_t size() const { return count_digits(whole) + (decimals > 0 ? decimals + 1 : 0); }
    [[gnu::always_inline]] char* write(char* target) const {
        target = write_unsigned(target, whole);
        if (decimals == 0) return target;
        *target = '.';
        return write_zero_padded(target + 1, fraction, decimals);
    }

    uint64_t whole;
    uint64_t fraction = 0;
    unsigned decimals = 0;
};

inline void append_integer(Buffer& buffer, int64_t integer) {
    buffer.commit(write_integer(buffer.prepare(kNumberRoom), integer));
}

}  // namespace jitawk
