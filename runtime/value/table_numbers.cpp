#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

bool is_given(const Conversions& rules, Value text) { return std::ranges::count(rules.given_texts, text.data()) > 0; }

[[noreturn]] void refuse(Conversions& rules, Value text) {
    rules.reporter.fail(
        concat("the comma in ", in_quotes(text.view()),
               rules.comma == Comma::Thousands
                   ? " does not separate thousands; give --decimal-comma if it begins a fraction"
                   : " could begin a fraction or separate thousands; give --decimal-comma or --decimal-point"));
}

void warn_of_partial_number(Conversions& rules, Text text, double number) {
    if (text.kind() != Kind::Input || rules.messages.is_given(Notice::NotANumber) || trim_spaces(text.view()).empty() ||
        is_given(rules, text))
        return;
    rules.reporter.warn(concat(in_quotes(text.view()), " is not a plain number, and is read as ",
                               to_string(rules, Value::number(number))));
    rules.messages.take(Notice::NotANumber);
}

bool could_equal(Value ambiguous, double number) {
    return std::ranges::any_of(std::array{Comma::Decimal, Comma::Thousands}, [&](Comma comma) {
        return parse_number(read_typed_number(ambiguous.view(), comma).value_or(TypedNumber{}).plain).value == number;
    });
}

}  // namespace

ParsedNumber parse_table_number(Conversions& rules, Text text, ParsedNumber plain, bool is_compared) {
    const std::optional<TypedNumber> typed = read_typed_number(text.view(), rules.comma);
    if (typed && typed->is_ambiguous && !is_compared && !is_given(rules, text)) refuse(rules, text);
    const ParsedNumber parsed =
        typed && !typed->is_ambiguous ? ParsedNumber{parse_number(typed->plain).value, typed->is_whole_text} : plain;
    if (!parsed.is_whole_text && !is_compared) warn_of_partial_number(rules, text, parsed.value);
    return parsed;
}

std::optional<std::string> spell_table_number(Conversions& rules, Text text) {
    if (!rules.reads_tables || parse_number(text.view(), rules.number_syntax).is_whole_text) return std::nullopt;
    const std::optional<TypedNumber> typed = read_typed_number(text.view(), rules.comma);
    if (typed && typed->is_ambiguous && !is_given(rules, text)) refuse(rules, text);
    return typed && !typed->is_ambiguous ? std::optional(typed->plain) : std::nullopt;
}

bool is_ambiguous_number(const Conversions& rules, Value value) {
    if (value.kind() != Kind::Input || !contains(value.view(), ',') || rules.number_syntax.point == ',') return false;
    const std::optional<TypedNumber> typed = read_typed_number(value.view(), rules.comma);
    return typed && typed->is_ambiguous && typed->is_whole_text && !is_given(rules, value);
}

// Lists like 1,2 are often tested for equality with other fields, and that needs no number.
void check_comparison(Conversions& rules, Value left, Value right, Asking asking) {
    if (!is_ambiguous_number(rules, left)) {
        if (!is_ambiguous_number(rules, right)) return;
        std::swap(left, right);
    }
    const std::optional<double> number = as_comparable_number(rules, right);
    const bool matters = asking == Asking::Order ? number || is_ambiguous_number(rules, right)
                                                 : number && (right.is_number() || could_equal(left, *number));
    if (matters) refuse(rules, left);
}

int compare_long_integers(const Conversions& rules, Value left, Value right) {
    const bool are_input = rules.reads_tables && left.kind() == Kind::Input && right.kind() == Kind::Input;
    return are_input ? compare_integer_texts(left.view(), right.view()) : 0;
}

}  // namespace jitawk
