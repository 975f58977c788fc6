#include "runtime/value/conversion.h"

#include "runtime/text/number_format.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/printf.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

ParsedNumber parse_long(Conversions& rules, Text text, NumberSyntax syntax) {
    auto& [last, parsed] = rules.long_number;
    const bool is_unchanged = !text.is_counted() || std::exchange(header_of(text).is_parsed, true);
    if (!is_unchanged || last.payload != text.payload || last.tag != text.tag) {
        checks::count(checks::Work::Scanned, text.size());
        parsed = parse_number(text.view(), syntax);
    }
    last = text;
    return parsed;
}

// As in "14;DP=3" and "80%": a short number, and then what can neither continue it nor be a blank after it.
bool parse_short_prefix(std::string_view text, double& number) {
    const ByteLane lane = load<ByteLane>(text.data());
    const auto size = static_cast<size_t>(std::countr_zero(lane_mask(lane - '-' > '9' - '-') | 1U << kLaneBytes));
    return size < text.size() && text[size] > ' ' && ascii_lower(text[size]) != 'e' &&
           parse_short_number({text.data(), size}, number);
}

[[gnu::noinline]] ParsedNumber parse_slowly(Conversions& rules, Text text, bool is_compared) {
    if (double number = 0; rules.has_plain_numbers && rules.has_decimal_points) {
        if (parse_medium_number(text.view(), number)) return {number, true};
        const bool is_plain_syntax =
            !rules.reads_tables && !rules.number_syntax.c_library && !rules.number_syntax.decimal_comma;
        if (is_plain_syntax && parse_short_prefix(text.view(), number)) return {number, false};
    }
    NumberSyntax syntax = rules.number_syntax;
    syntax.decimal_comma &= text.kind() == Kind::Input;
    constexpr size_t kLongText = 32;
    const ParsedNumber parsed = text.size() > kLongText && !text.is_view() ? parse_long(rules, text, syntax)
                                                                           : parse_number(text.view(), syntax);
    const bool is_settled = !rules.reads_tables || (parsed.is_whole_text && rules.has_decimal_points);
    return is_settled ? parsed : parse_table_number(rules, text, parsed, is_compared);
}

[[gnu::always_inline]] inline ParsedNumber parse_text(Conversions& rules, Text text, bool is_compared) {
    double number = 0;
    if (rules.has_plain_numbers && parse_short_number(text.view(), number, rules.has_decimal_points)) [[likely]]
        return {number, true};
    return parse_slowly(rules, text, is_compared);
}

[[gnu::always_inline]] inline bool try_comparable_number(Conversions& rules, Value value, double& number) {
    if (value.has_number()) {
        number = value.as_number();
        return true;
    }
    if (value.kind() != Kind::Input) {
        number = value.is_big() ? rules.big_numbers->to_double(value) : 0;
        return value.is_big() || (value.kind() == Kind::MissingField && rules.has_unset_fields);
    }
    // Most words can be turned away by their first letter.
    if (*value.data() > '9' && !rules.number_syntax.c_library) return false;
    const ParsedNumber parsed = parse_text(rules, {value}, true);
    number = parsed.value;
    return parsed.is_whole_text;
}

Order order_by_sign(int sign) { return sign < 0 ? Order::Less : sign == 0 ? Order::Equal : Order::Greater; }

[[gnu::noinline]] Order compare_as_text(Conversions& rules, Value left, Value right, Asking asking) {
    if (rules.reads_tables) check_comparison(rules, left, right, asking);
    Buffer left_scratch;
    Buffer right_scratch;
    const std::string_view first = to_text(rules, left_scratch, left).view();
    const std::string_view second = to_text(rules, right_scratch, right).view();
    if (asking == Asking::Equality && !rules.ignores_case)
        return are_same_text(first, second) ? Order::Equal : Order::Unordered;
    return order_by_sign(compare_texts(rules, first, second));
}

}  // namespace

double text_to_number(Conversions& rules, Text text) {
    if (text.is_big()) [[unlikely]]
        return rules.big_numbers->to_double(text);
    return text.kind() == Kind::Regex ? 0 : parse_text(rules, text, false).value;
}

Value to_long_numeral(const Conversions& rules, Value text) {
    double number = 0;
    const bool is_plain =
        rules.has_plain_numbers && rules.has_decimal_points && parse_medium_number(text.view(), number);
    return is_plain ? make_numeral(rules, text, number) : text;
}

void append_number(Conversions& rules, Buffer& target, double number, const NumberFormat& style) {
    if (int64_t integer = 0; to_exact_integer(number, integer)) return append_integer(target, integer);
    if (!(__builtin_fabs(number) < 0x1p63)) return append_formatted_number(target, {.letter = 'd'}, number);
    if (style.is_default && rules.format_flags == 0) {
        char* start = target.prepare(kNumberRoom + 1);
        *start = '-';
        if (char* end = try_write_general(start + (number < 0 ? 1 : 0), __builtin_fabs(number), 6)) {
            target.commit(end);
            return;
        }
    }
    append_in_style(rules, target, Value::number(number), style);
}

void append_number(Conversions& rules, Buffer& target, Value number, const NumberFormat& style) {
    if (number.is_numeral()) return append_numeral(target, number);
    if (number.is_big()) return rules.big_numbers->append(target, number, style);
    append_number(rules, target, number.as_number(), style);
}

void append_in_style(Conversions& rules, Buffer& target, Value number, const NumberFormat& style) {
    // %s of a number would ask for this very format again.
    const auto takes_text = [](const FormatPiece& piece) { return piece.conversion.takes_text(); };
    if (std::ranges::any_of(style.format.pieces, takes_text))
        return append_conversion(rules, target, {.letter = 'g'}, number);
    // A bad CONVFMT or OFMT is no fault of the line that converts, which most conversions do not note.
    if (!style.format.error.empty() || style.format.arguments_needed > 1) {
        rules.reporter.forget_line();
        rules.reporter.fail("CONVFMT or OFMT is not a format for one number");
    }
    append_format(rules, target, style.format, {&number, 1});
}

Text number_to_text(Conversions& rules, Buffer& scratch, Value value) {
    if (value.is_unset()) return Text::empty();
    if (value.is_numeral()) return {spell_out(scratch, value)};
    scratch.clear();
    append_number(rules, scratch, value, rules.conversion_format);
    return Text::view_of(scratch.view()).with_ascii_bit(rules.conversion_format.is_default ? Value::kAsciiBit : 0);
}

std::string to_string(Conversions& rules, Value value) {
    Buffer scratch;
    return std::string(to_text(rules, scratch, value).view());
}

std::optional<double> as_comparable_number(Conversions& rules, Value value) {
    double number = 0;
    return try_comparable_number(rules, value, number) ? std::optional(number) : std::nullopt;
}

bool is_text_true(Conversions& rules, Text text) {
    double number = 0;
    if (!try_comparable_number(rules, text, number)) return text.size() > 0;
    // A big number may be too small for a double.
    return number != 0 || (rules.big_numbers != nullptr && rules.big_numbers->compare(text, {}) != Order::Equal);
}

int compare_texts(const Conversions& rules, std::string_view left, std::string_view right) {
    if (left.data() == right.data() && left.size() == right.size()) return 0;
    if (rules.ignores_case) return compare_ignoring_case(left, right, rules.encoding);
    if (rules.collates) {
        if (const int order = std::strcoll(std::string(left).c_str(), std::string(right).c_str())) return order;
    }
    return left.compare(right);
}

Order compare_values(Conversions& rules, Value left, Value right, Asking asking) {
    double first = 0;
    double second = 0;
    if (right.kind() == Kind::String || !try_comparable_number(rules, left, first) ||
        !try_comparable_number(rules, right, second)) {
        return compare_as_text(rules, left, right, asking);
    }
    if (rules.big_numbers != nullptr) [[unlikely]]
        return rules.big_numbers->compare(left, right);
    if (is_beyond_exact_integers(first) && first == second) [[unlikely]]
        return order_by_sign(compare_long_integers(rules, left, right));
    return first < second    ? Order::Less
           : first == second ? Order::Equal
           : first > second  ? Order::Greater
                             : Order::Unordered;
}

Value contents_of(Value cell) {
    const Value value = follow_alias(cell);
    if (value.kind() != Kind::Array || is_array(value)) return value;
    return Value::of_kind(value.as<Array>()->role == Array::Role::Scalar ? Kind::Unassigned : Kind::Untyped);
}

std::string_view type_name(Conversions& rules, Value value) {
    switch (value.kind()) {
    case Kind::Untyped: return "untyped";
    case Kind::Big:
    case Kind::Number: return value.is_boolean() ? "number|bool" : "number";
    case Kind::Numeral: return "strnum";
    case Kind::String: return "string";
    case Kind::Input: return as_comparable_number(rules, value) ? "strnum" : "string";
    case Kind::Regex: return "regexp";
    case Kind::Array: return "array";
    default: return "unassigned";
    }
}

}  // namespace jitawk
