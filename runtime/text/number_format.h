// Numbers as text, with the same digits that C's printf gives.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "runtime/support/buffer.h"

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

char* write_integer(char* target, int64_t integer);

// "%.*f" and "%.*g" of a magnitude, where one multiplication settles the rounding beyond doubt.
// Otherwise these return null, and the caller asks the library.
char* try_write_fixed(char* target, double magnitude, int precision);
char* try_write_general(char* target, double magnitude, int precision);

// A magnitude rounded to so many decimals, and ready to be written once its size is known.
struct FixedNumber {
    // Empty where try_write_fixed() would return null.
    static std::optional<FixedNumber> of(double magnitude, int decimals);

    size_t size() const { return count_digits(whole) + (decimals > 0 ? decimals + 1 : 0); }
    char* write(char* target) const;

    uint64_t whole;
    uint64_t fraction = 0;
    unsigned decimals = 0;
};

inline void append_integer(Buffer& buffer, int64_t integer) {
    buffer.commit(write_integer(buffer.prepare(kNumberRoom), integer));
}

}  // namespace jitawk
