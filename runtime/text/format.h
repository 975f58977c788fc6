// printf formats: parsing them, and writing one conversion.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/support/buffer.h"
#include "runtime/text/encoding.h"

namespace jitawk {

// One conversion, such as %-8.2f.
struct Conversion {
    // The last is no flag of printf's: it asks for the locale's decimal point.
    enum Flag : uint8_t { kLeft = 1, kPlus = 2, kSpace = 4, kAlternate = 8, kZero = 16, kGrouped = 32, kLocal = 64 };
    static constexpr std::string_view kFlagLetters = "-+ #0'";  // In the order of the flags.
    static constexpr int32_t kNoPrecision = -1;
    static constexpr int32_t kLargest = (1 << 30) - 1;

    int32_t width = 0;
    int32_t precision = kNoPrecision;
    uint8_t flags = 0;
    char letter = 0;

    bool has(Flag flag) const { return (flags & flag) != 0; }
    bool follows_locale() const { return (flags & (kGrouped | kLocal)) != 0; }
    // With the percent sign.
    std::string spell_flags() const;
    bool takes_text() const { return letter == 's'; }

    // As one integer, so that a constant format can be an operand.
    bool can_pack() const { return width < 1 << 16 && precision < (1 << 16) - 1; }
    int64_t pack() const { return int64_t{width} << 32 | int64_t{precision + 1} << 16 | flags << 8 | letter; }
    static Conversion unpack(int64_t bits) {
        return {static_cast<int32_t>(bits >> 32), static_cast<int32_t>(bits >> 16 & 0xffff) - 1,
                static_cast<uint8_t>(bits >> 8), static_cast<char>(bits)};
    }
};

// Literal text, then a conversion unless its letter is zero.
struct FormatPiece {
    static constexpr int32_t kNoArgument = -1;

    std::string literal;
    Conversion conversion;
    int32_t argument = kNoArgument;
    int32_t width_argument = kNoArgument;
    int32_t precision_argument = kNoArgument;
};

struct Format {
    std::vector<FormatPiece> pieces;
    size_t arguments_needed = 0;
    std::string error;  // Empty if the format is valid.
};

Format parse_format(std::string_view text);

// The parsed value of CONVFMT or OFMT.
struct NumberFormat {
    explicit NumberFormat(std::string_view text) : format(parse_format(text)), is_default(text == "%.6g") {}

    Format format;
    bool is_default;
};

// Any conversion but %c and %s.
void append_formatted_number(Buffer& target, Conversion conversion, double number);
// One of the conversions for integers, given the digits in its base. `sign` is that of the number before its fraction
// was cut, since gawk's rules for zero do not hold for 0.5.
void append_formatted_digits(Buffer& target, Conversion conversion, int sign, std::string digits);
void append_formatted_text(Buffer& target, Conversion conversion, std::string_view padded_text, Encoding encoding);
void append_formatted_character(Buffer& target, Conversion conversion, std::string_view padded_text, Encoding encoding);
void append_formatted_code(Buffer& target, Conversion conversion, double code, Encoding encoding);

}  // namespace jitawk
