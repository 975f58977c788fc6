#pragma once

#include <array>
#include <bit>
#include <optional>
#include <string_view>

#include "runtime/support/lane.h"

namespace jitawk {

struct NumberSyntax {
    bool non_decimal = false;    // 0x1f and 017 are hexadecimal and octal.
    bool c_library = false;      // --posix: whatever strtod() takes, such as "inf" and "0x1p4".
    bool decimal_comma = false;  // As well as the point.
    char point = '.';

    char point_in(std::string_view text) const {
        return decimal_comma && text.find(',') != std::string_view::npos ? ',' : point;
    }
};

// A leading zero means octal unless the number goes on like a decimal one. The text is not empty.
bool is_octal_number(std::string_view text);

struct ParsedNumber {
    double value;
    bool is_whole_text;  // Nothing but blanks surrounds the number.
};

// The value of the longest prefix that is a number; zero if there is none.
ParsedNumber parse_number(std::string_view text, NumberSyntax syntax = {});

inline constexpr std::array<double, 23> kPowersOfTen = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                        1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                        1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// The last `count` (1 to 8) bytes of the result are the digit values of padded `text`; the rest are zero.
inline uint64_t load_digits(const char* text, size_t count) {
    return (load<uint64_t>(text) ^ in_every_byte('0')) << (64 - 8 * count);
}

inline uint64_t find_non_digits(uint64_t digits) {
    return ((digits + in_every_byte(0x76)) | digits) & in_every_byte(0x80);
}

// Adds up neighbours in three rounds instead of eight.
inline uint32_t combine_digits(uint64_t digits) {
    digits = (digits * (1 + (10 << 8)) >> 8) & 0x00ff'00ff'00ff'00ff;
    digits = (digits * (1 + (100 << 16)) >> 16) & 0x0000'ffff'0000'ffff;
    return static_cast<uint32_t>(digits * (1 + (10000ULL << 32)) >> 32);
}

// Parses padded text like "-12.50", of up to eight bytes after the sign, with no loop to mispredict.
// The digits and the power of ten are exact doubles, so one division rounds correctly.
[[gnu::always_inline]] inline bool parse_short_number(std::string_view text, double& number, bool allows_point = true) {
    const size_t sign = *text.data() == '-' ? 1 : 0;
    const size_t count = text.size() - sign;
    if (count - 1 >= 8) return false;
    uint64_t digits = load_digits(text.data() + sign, count);
    double magnitude = 0;
    if (const uint64_t others = find_non_digits(digits); others == 0) {
        magnitude = combine_digits(digits);
    } else {
        const auto shift = static_cast<unsigned>(std::countr_zero(others)) - 7;
        const uint64_t point = uint64_t{'.' ^ '0'} << shift;
        digits ^= point;
        if ((others & (others - 1)) != 0 || (digits >> shift & 0xff) != 0 || count == 1 || !allows_point) return false;
        const uint64_t whole_part = digits & ((uint64_t{1} << shift) - 1);
        magnitude = combine_digits((digits ^ whole_part) | whole_part << 8) / kPowersOfTen[7 - shift / 8];
    }
    number = std::bit_cast<double>(std::bit_cast<uint64_t>(magnitude) | sign << 63);
    return true;
}

// Likewise for up to sixteen bytes after the sign, if at most eight are on each side of the point.
bool parse_medium_number(std::string_view text, double& number);

}  // namespace jitawk
