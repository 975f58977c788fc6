#include "runtime/text/number_parse.h"

#include <fast_float/fast_float.h>

#include <cmath>
#include <cstdlib>
#include <limits>
#include <string>

#include "runtime/support/strings.h"
#include "runtime/text/numeric_locale.h"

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

ParsedNumber parse_with_c_library(std::string_view text, char point) {
    const NumericLocaleScope locale(point != '.');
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

bool is_octal_number(std::string_view text) {
    const size_t end = text.find_first_not_of("01234567");
    return text.front() == '0' && (end == std::string_view::npos || !contains("89.eE", text[end]));
}

ParsedNumber parse_number(std::string_view text, NumberSyntax syntax) {
    syntax.non_decimal &= text.starts_with('0');
    text = trim_spaces(text);
    if (text.empty()) return kNotANumber;
    if (syntax.c_library) return parse_with_c_library(text, syntax.point);
    if (syntax.non_decimal) {
        if (text.starts_with("0x") || text.starts_with("0X")) return parse_digits(text.substr(2), 16);
        if (is_octal_number(text)) return parse_digits(text, 8);
    }
    const double sign = text.front() == '-' ? -1 : 1;
    const bool has_sign = text.front() == '-' || text.front() == '+';
    if (has_sign) text.remove_prefix(1);
    if (text.empty()) return kNotANumber;
    const char decimal_point = syntax.point_in(text);
    if (!is_digit(text.front()) && text.front() != decimal_point) {
        return has_sign ? parse_signed_word(text, sign) : kNotANumber;
    }
    ParsedNumber parsed = parse_decimal(text, decimal_point);
    parsed.value *= sign;
    return parsed;
}

bool parse_medium_number(std::string_view text, double& number) {
    const size_t sign = text.starts_with('-') ? 1 : 0;
    text.remove_prefix(sign);
    if (text.size() - 2 > 13) return false;
    const ByteLane lane = load<ByteLane>(text.data());
    const uint32_t others = lane_mask(lane - '0' > 9) & ((1U << text.size()) - 1);
    // With no point, the last digits take the fraction's place, and nothing is divided.
    const size_t head = others != 0 ? static_cast<size_t>(std::countr_zero(others)) : text.size() / 2;
    const size_t tail = text.size() - head - (others != 0 ? 1 : 0);
    if (head - 1 >= 8 || tail - 1 >= 8 || (others != 0 && (!std::has_single_bit(others) || text[head] != '.')))
        return false;
    const double digits = combine_digits(load_digits(text.data(), head)) * kPowersOfTen[tail] +
                          combine_digits(load_digits(text.data() + text.size() - tail, tail));
    const double magnitude = others != 0 ? digits / kPowersOfTen[tail] : digits;
    number = sign != 0 ? -magnitude : magnitude;
    return true;
}

}  // namespace jitawk
