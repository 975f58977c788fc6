#include "runtime/value/conversion.h"

#include "runtime/text/printf.h"
#include "runtime/value/number_format.h"

namespace jitawk {
namespace {

// A table from a spreadsheet may spell numbers in ways that awk reads as another number, or as zero.
void warn_of_misread_number(Context& context, std::string_view text, double number, bool is_compared) {
    const bool has_decimal_comma = parse_number(text, {.decimal_comma = true}).is_whole_text;
    const Notice notice = has_decimal_comma ? Notice::DecimalComma : Notice::NotANumber;
    if (context.program.notices.is_given(notice) || (is_compared && !has_decimal_comma) || trim_spaces(text).empty())
        return;
    context.warn(has_decimal_comma
                     ? concat(in_quotes(text), " is not read as a decimal number; give --decimal-comma if it is one")
                     : concat(in_quotes(text), " is not a plain number, and is read as ",
                              to_string(context, Value::number(number))));
    context.program.notices.take(notice);
}

[[gnu::noinline]] ParsedNumber parse_slowly(Context& context, Text text, bool is_compared) {
    NumberSyntax syntax = context.number_syntax;
    syntax.decimal_comma &= text.kind() == Kind::Input;
    const ParsedNumber parsed = parse_number(text.view(), syntax);
    if (!parsed.is_whole_text && context.options.header && text.kind() == Kind::Input)
        warn_of_misread_number(context, text.view(), parsed.value, is_compared);
    return parsed;
}

[[gnu::always_inline]] inline ParsedNumber parse_text(Context& context, Text text, bool is_compared) {
    double number = 0;
    if (context.has_plain_numbers && parse_short_number(text.view(), number)) [[likely]]
        return {number, true};
    return parse_slowly(context, text, is_compared);
}

[[gnu::always_inline]] inline bool try_comparable_number(Context& context, Value value, double& number) {
    if (value.has_number()) {
        number = value.as_number();
        return true;
    }
    if (value.kind() != Kind::Input) return false;
    // Most words can be turned away by their first letter.
    if (*value.data() > '9' && !context.number_syntax.c_library) return false;
    const ParsedNumber parsed = parse_text(context, {value}, true);
    number = parsed.value;
    return parsed.is_whole_text;
}

[[gnu::noinline]] Order compare_as_text(Context& context, Value left, Value right, Asking asking) {
    Buffer left_scratch;
    Buffer right_scratch;
    const std::string_view first = to_text(context, left_scratch, left).view();
    const std::string_view second = to_text(context, right_scratch, right).view();
    if (asking == Asking::Equality && context.compares_bytes) return first == second ? Order::Equal : Order::Unordered;
    const int order = compare_texts(context, first, second);
    return order < 0 ? Order::Less : order == 0 ? Order::Equal : Order::Greater;
}

}  // namespace

double text_to_number(Context& context, Text text) {
    return text.kind() == Kind::Regex ? 0 : parse_text(context, text, false).value;
}

void append_number(Context& context, Buffer& target, double number, const NumberFormat& style) {
    if (append_unless_fraction(target, number)) return;
    if (style.is_default) {
        char* start = target.prepare(kNumberRoom + 1);
        *start = '-';
        if (char* end = try_write_general(start + (number < 0 ? 1 : 0), __builtin_fabs(number), 6)) {
            target.commit(end);
            return;
        }
    }
    // %s of a number would ask for this very format again.
    const auto takes_text = [](const FormatPiece& piece) { return piece.conversion.takes_text(); };
    if (std::ranges::any_of(style.format.pieces, takes_text)) {
        append_formatted_number(target, {.letter = 'g'}, number);
        return;
    }
    const Value argument = Value::number(number);
    append_format(context, target, style.format, {&argument, 1});
}

Text number_to_text(Context& context, Buffer& scratch, Value value) {
    if (value.is_unset()) return Text::empty();
    scratch.clear();
    append_number(context, scratch, value.as_number(), context.conversion_format);
    return Text::view_of(scratch.view());
}

std::string to_string(Context& context, Value value) {
    Buffer scratch;
    return std::string(to_text(context, scratch, value).view());
}

std::optional<double> as_comparable_number(Context& context, Value value) {
    double number = 0;
    return try_comparable_number(context, value, number) ? std::optional(number) : std::nullopt;
}

bool is_text_true(Context& context, Text text) {
    double number = 0;
    return try_comparable_number(context, text, number) ? number != 0 : text.size() > 0;
}

int compare_texts(const Context& context, std::string_view left, std::string_view right) {
    if (context.ignores_case) return compare_ignoring_case(left, right, context.encoding);
    if (context.options.posix) {
        if (const int order = std::strcoll(std::string(left).c_str(), std::string(right).c_str())) return order;
    }
    return left.compare(right);
}

Order compare_values(Context& context, Value left, Value right, Asking asking) {
    double first = 0;
    double second = 0;
    if (right.kind() == Kind::String || !try_comparable_number(context, left, first) ||
        !try_comparable_number(context, right, second)) {
        return compare_as_text(context, left, right, asking);
    }
    return first < second    ? Order::Less
           : first == second ? Order::Equal
           : first > second  ? Order::Greater
                             : Order::Unordered;
}

std::string_view type_name(Context& context, Value value) {
    switch (value.kind()) {
    case Kind::Untyped: return "untyped";
    case Kind::Number: return "number";
    case Kind::Boolean: return "number|bool";
    case Kind::String: return "string";
    case Kind::Input: return as_comparable_number(context, value) ? "strnum" : "string";
    case Kind::Regex: return "regexp";
    case Kind::Array: return "array";
    default: return "unassigned";
    }
}

}  // namespace jitawk
