#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>

#include "runtime/support/strings.h"
#include "runtime/text/format_usual.h"
#include "runtime/text/numeric_locale.h"

namespace jitawk {
namespace {

// The most digits that a double has before its point.
constexpr size_t kWholeDigits = 310;

struct Digits {
    char bytes[kWholeDigits + kPadding];
    size_t size = 0;

    void end_at(const char* end) { size = static_cast<size_t>(end - bytes); }
    std::string_view view() const { return {bytes, size}; }
};

char* fill(char* target, char byte, size_t count) {
    constexpr size_t kShort = 32;
    std::memset(target, byte, kShort);
    if (count > kShort) std::memset(target, byte, count);
    return target + count;
}

// Writes [spaces] prefix [zeros] body [spaces], where the body counts as `length` characters.
void append_aligned(Buffer& target, Conversion conversion, std::string_view prefix, size_t zeros, std::string_view body,
                    size_t length) {
    size_t spaces = shortfall(conversion.width, prefix.size() + zeros + length);
    char* end = target.prepare(spaces + prefix.size() + zeros + body.size());
    if (!conversion.has(Conversion::kLeft)) {
        if (conversion.has(Conversion::kZero)) zeros += std::exchange(spaces, 0);
        end = fill(end, ' ', std::exchange(spaces, 0));
    }
    for (const char byte : prefix) *end++ = byte;
    if (zeros > 0) end = fill(end, '0', zeros);
    copy_padded(end, body.data(), body.size());
    target.commit(fill(end + body.size(), ' ', spaces));
}

void append_space_aligned(Buffer& target, Conversion conversion, std::string_view text, size_t length) {
    conversion.flags &= static_cast<uint8_t>(~Conversion::kZero);
    append_aligned(target, conversion, "", 0, text, length);
}

std::string_view sign_of(Conversion conversion, bool is_negative) {
    if (is_negative) return "-";
    if (conversion.has(Conversion::kPlus)) return "+";
    return conversion.has(Conversion::kSpace) ? " " : "";
}

void append_non_finite(Buffer& target, Conversion conversion, double number) {
    std::string word = concat(std::signbit(number) ? '-' : '+', std::isnan(number) ? "nan" : "inf");
    if (is_upper(conversion.letter)) std::ranges::transform(word, word.begin(), ascii_upper);
    append_space_aligned(target, conversion, Buffer(word).view(), word.size());
}

void append_with_c_library(Buffer& target, Conversion conversion, double number) {
    const std::string format = concat(conversion.spell_flags(), "*.*", conversion.letter);
    const NumericLocaleScope locale(conversion.follows_locale());
    const size_t room = 4 * kWholeDigits + shortfall(conversion.width, 0) + shortfall(conversion.precision, 0);
    char* end = target.prepare(room);
    const int size = std::snprintf(end, room, format.c_str(), conversion.width, conversion.precision, number);
    if (size < 0) out_of_memory();
    target.commit(end + size);
}

void append_floating(Buffer& target, Conversion conversion, double number) {
    constexpr int kMostInlineDigits = 40;
    const int precision = conversion.precision == Conversion::kNoPrecision ? 6 : conversion.precision;
    const char letter = conversion.letter;
    const double magnitude = std::fabs(number);
    if ((letter != 'f' && letter != 'g' && letter != 'e') || precision > kMostInlineDigits ||
        conversion.has(Conversion::kAlternate) || conversion.follows_locale()) {
        append_with_c_library(target, conversion, number);
        return;
    }
    Digits digits;
    const char* end = nullptr;
    if (letter == 'f') end = try_write_fixed(digits.bytes, magnitude, precision);
    if (letter == 'g') end = try_write_general(digits.bytes, magnitude, precision);
    if (end == nullptr) {
        using enum std::chars_format;
        const std::chars_format style = letter == 'f' ? fixed : letter == 'g' ? general : scientific;
        end = std::to_chars(digits.bytes, std::end(digits.bytes), magnitude, style, precision).ptr;
    }
    digits.end_at(end);
    append_aligned(target, conversion, sign_of(conversion, std::signbit(number)), 0, digits.view(), digits.size);
}

void append_integer_digits(Buffer& target, Conversion conversion, std::string_view prefix, std::string_view digits) {
    if (conversion.precision != Conversion::kNoPrecision) conversion.flags &= static_cast<uint8_t>(~Conversion::kZero);
    append_aligned(target, conversion, prefix, shortfall(conversion.precision, digits.size()), digits, digits.size());
}

int signum(double number) { return static_cast<int>(number > 0) - static_cast<int>(number < 0); }

void append_signed(Buffer& target, Conversion conversion, double number) {
    const double magnitude = std::fabs(number);
    Digits digits;
    if (magnitude >= 0x1p63) {
        digits.end_at(std::to_chars(digits.bytes, std::end(digits.bytes), magnitude, std::chars_format::fixed, 0).ptr);
    } else if (number != 0 || conversion.precision != 0) {
        digits.end_at(write_integer(digits.bytes, static_cast<int64_t>(magnitude)));
    }
    if (conversion.has(Conversion::kGrouped) && magnitude >= 1)
        return append_formatted_digits(target, conversion, signum(number), std::string(digits.view()));
    append_integer_digits(target, conversion, sign_of(conversion, number <= -1), digits.view());
}

void append_unsigned(Buffer& target, Conversion conversion, double number) {
    if (number >= 0x1p64 || number < -0x1p63) {
        conversion.letter = 'g';
        append_floating(target, conversion, number);
        return;
    }
    const uint64_t bits =
        number < 0 ? static_cast<uint64_t>(static_cast<int64_t>(number)) : static_cast<uint64_t>(number);
    const int base = conversion.letter == 'u' ? 10 : conversion.letter == 'o' ? 8 : 16;
    Digits digits;
    digits.end_at(std::to_chars(digits.bytes, std::end(digits.bytes), bits, base).ptr);
    append_formatted_digits(target, conversion, signum(number), std::string(digits.view()));
}

[[gnu::noinline]] void append_unusual(Buffer& target, Conversion conversion, double number) {
    if (!std::isfinite(number)) [[unlikely]] {
        append_non_finite(target, conversion, number);
        return;
    }
    switch (conversion.letter) {
    case 'd': append_signed(target, conversion, number); break;
    case 'o':
    case 'u':
    case 'x':
    case 'X': append_unsigned(target, conversion, number); break;
    default: append_floating(target, conversion, number);
    }
}

}  // namespace

std::string Conversion::spell_flags() const {
    std::string text = "%";
    for (size_t flag = 0; flag < kFlagLetters.size(); ++flag) {
        if ((flags >> flag & 1) != 0) text += kFlagLetters[flag];
    }
    return text;
}

void append_formatted_digits(Buffer& target, Conversion conversion, int sign, std::string digits) {
    const char letter = conversion.letter;
    const bool is_zero = digits == "0";
    const bool is_alternate = conversion.has(Conversion::kAlternate);
    if (sign == 0 && conversion.precision == 0 && !(is_alternate && letter == 'o')) digits.clear();
    if (letter == 'X') std::ranges::transform(digits, digits.begin(), ascii_upper);
    if (conversion.has(Conversion::kGrouped) && contains("du", letter)) digits = group_digits(digits);
    std::string_view prefix = letter == 'd' ? sign_of(conversion, sign < 0 && !is_zero) : "";
    if (is_alternate && sign != 0 && contains("xX", letter)) prefix = letter == 'x' ? "0x" : "0X";
    if (is_alternate && !is_zero && letter == 'o' && shortfall(conversion.precision, digits.size()) == 0) prefix = "0";
    if (digits.size() > kWholeDigits) return append_integer_digits(target, conversion, prefix, Buffer(digits).view());
    Digits padded;
    padded.size = digits.copy(padded.bytes, digits.size());
    append_integer_digits(target, conversion, prefix, padded.view());
}

void append_formatted_number(Buffer& target, Conversion conversion, double number) {
    if (!try_append_usual_number(target, conversion, number)) append_unusual(target, conversion, number);
}

void append_formatted_text(Buffer& target, Conversion conversion, std::string_view text, Encoding encoding) {
    const bool counts_bytes = encoding == Encoding::Bytes;
    if (conversion.precision != Conversion::kNoPrecision) {
        const auto most = static_cast<size_t>(conversion.precision);
        text = text.substr(0, counts_bytes ? most : skip_characters(text, most));
    }
    const size_t length = counts_bytes || conversion.width == 0 ? text.size() : count_characters(text);
    append_space_aligned(target, conversion, text, length);
}

void append_formatted_character(Buffer& target, Conversion conversion, std::string_view text, Encoding encoding) {
    const std::string_view first =
        text.empty() ? std::string_view(kEmptyText, 1) : text.substr(0, decode(text, encoding).size);
    append_space_aligned(target, conversion, first, 1);
}

void append_formatted_code(Buffer& target, Conversion conversion, double code, Encoding encoding) {
    const uint64_t bits = std::fabs(code) < 0x1p63 ? static_cast<uint64_t>(static_cast<int64_t>(code)) : 0;
    const std::string text = encode(static_cast<char32_t>(is_code_point(bits) ? bits : bits & 0xff),
                                    is_code_point(bits) ? encoding : Encoding::Bytes);
    char padded[kPadding] = {};
    append_space_aligned(target, conversion, {padded, text.copy(padded, text.size())}, 1);
}

}  // namespace jitawk
