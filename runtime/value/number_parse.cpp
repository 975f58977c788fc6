#include "runtime/value/number_parse.h"

#include <fast_float/fast_float.h>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr ParsedNumber kNotANumber{0, false};

// Only a signed "inf" or "nan" counts, so that words like "nancy" and "info" stay zero.
ParsedNumber parse_signed_word(std::string_view word, double sign) {
    if (equal_ignoring_ascii_case(word, "inf")) return {sign * std::numeric_limits<double>::infinity(), true};
    if (equal_ignoring_ascii_case(word, "nan")) {
        return {std::copysign(std::numeric_limits<double>::quiet_NaN(), sign), true};
    }
    return kNotANumber;
}

ParsedNumber parse_digits(std::string_view text, unsigned base) {
    double value = 0;
    size_t count = 0;
    while (count < text.size() && digit_value(text[count]) < base) value = value * base + digit_value(text[count++]);
    return {value, count > 0 && count == text.size()};
}

// A leading zero means octal unless the number goes on like a decimal one.
bool is_octal(std::string_view text) {
    const size_t end = text.find_first_not_of("01234567");
    return text.front() == '0' && (end == std::string_view::npos || !contains("89.eE", text[end]));
}

ParsedNumber parse_with_c_library(std::string_view text) {
    const std::string terminated(text);
    char* end = nullptr;
    const double value = std::strtod(terminated.c_str(), &end);
    return {value, end == terminated.c_str() + terminated.size()};
}

ParsedNumber parse_decimal(std::string_view text, char decimal_point) {
    double value = 0;
    const fast_float::parse_options options(fast_float::chars_format::general, decimal_point);
    const char* end = text.data() + text.size();
    const auto result = fast_float::from_chars_advanced(text.data(), end, value, options);
    return result.ec == std::errc::invalid_argument ? kNotANumber : ParsedNumber{value, result.ptr == end};
}

}  // namespace

ParsedNumber parse_number(std::string_view text, NumberSyntax syntax) {
    syntax.non_decimal &= text.starts_with('0');
    text = trim_spaces(text);
    if (text.empty()) return kNotANumber;
    if (syntax.c_library) return parse_with_c_library(text);
    if (syntax.non_decimal) {
        if (text.starts_with("0x") || text.starts_with("0X")) return parse_digits(text.substr(2), 16);
        if (is_octal(text)) return parse_digits(text, 8);
    }
    const double sign = text.front() == '-' ? -1 : 1;
    const bool has_sign = text.front() == '-' || text.front() == '+';
    if (has_sign) text.remove_prefix(1);
    if (text.empty()) return kNotANumber;
    const char decimal_point = syntax.decimal_comma && contains(text, ',') ? ',' : '.';
    if (!is_digit(text.front()) && text.front() != decimal_point) {
        return has_sign ? parse_signed_word(text, sign) : kNotANumber;
    }
    ParsedNumber parsed = parse_decimal(text, decimal_point);
    parsed.value *= sign;
    return parsed;
}

}  // namespace jitawk
