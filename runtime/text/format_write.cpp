#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdio>

#include "runtime/support/strings.h"
#include "runtime/text/format.h"
#include "runtime/value/number_format.h"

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

size_t shortfall(int32_t wanted, size_t size) {
    return wanted > 0 && static_cast<size_t>(wanted) > size ? static_cast<size_t>(wanted) - size : 0;
}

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
    std::string format = "%";
    constexpr std::string_view kFlags = "-+ #0'";
    for (size_t flag = 0; flag < kFlags.size(); ++flag) {
        if ((conversion.flags >> flag & 1) != 0) format += kFlags[flag];
    }
    format += concat("*.*", conversion.letter);
    const size_t room = 2 * kWholeDigits + shortfall(conversion.width, 0) + shortfall(conversion.precision, 0);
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
        conversion.has(Conversion::kAlternate) || conversion.has(Conversion::kGrouped)) {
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

void append_signed(Buffer& target, Conversion conversion, double number) {
    const double magnitude = std::fabs(number);
    if (conversion.has(Conversion::kGrouped) && magnitude >= 1000) {
        append_with_c_library(target, {conversion.width, 0, conversion.flags, 'f'}, std::trunc(number));
        return;
    }
    Digits digits;
    if (magnitude >= 0x1p63) {
        digits.end_at(std::to_chars(digits.bytes, std::end(digits.bytes), magnitude, std::chars_format::fixed, 0).ptr);
    } else if (magnitude >= 1 || conversion.precision != 0) {
        digits.end_at(write_integer(digits.bytes, static_cast<int64_t>(magnitude)));
    }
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
    const bool is_alternate = conversion.has(Conversion::kAlternate);
    Digits digits;
    if (bits != 0 || conversion.precision != 0 || (is_alternate && base == 8)) {
        digits.end_at(std::to_chars(digits.bytes, std::end(digits.bytes), bits, base).ptr);
    }
    if (conversion.letter == 'X') std::transform(digits.bytes, digits.bytes + digits.size, digits.bytes, ascii_upper);
    std::string_view prefix;
    if (is_alternate && bits != 0 && base == 16) prefix = conversion.letter == 'x' ? "0x" : "0X";
    if (is_alternate && bits != 0 && base == 8 && shortfall(conversion.precision, digits.size) == 0) prefix = "0";
    append_integer_digits(target, conversion, prefix, digits.view());
}

}  // namespace

void append_formatted_number(Buffer& target, Conversion conversion, double number) {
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

bool append_unless_fraction(Buffer& target, double number) {
    if (int64_t integer = 0; to_exact_integer(number, integer)) {
        append_integer(target, integer);
        return true;
    }
    if (std::fabs(number) < 0x1p63) return false;
    append_formatted_number(target, {.letter = 'd'}, number);
    return true;
}

}  // namespace jitawk
