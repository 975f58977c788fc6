#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

bool is_given(const Conversions& rules, Value text) { return std::ranges::count(rules.given_texts, text.data()) > 0; }

// A field is a view of its record. Any other input has been stored.
Marks marks_of(const Conversions& rules, Value text) {
    if (text.kind() != Kind::Input || is_given(rules, text)) return {rules.marks.comma, MarkRole::Decimal};
    return text.is_view() ? rules.marks : rules.stored_marks.value_or(rules.marks);
}

std::optional<TypedNumber> read_table_number(const Conversions& rules, Value text) {
    return read_typed_number(text.view(), marks_of(rules, text));
}

[[noreturn]] void refuse(Conversions& rules, Value text) {
    const bool has_comma = contains(text.view(), ',');
    const std::string_view problem =
        !text.is_view() && rules.do_sources_differ
            ? " could be from any of the inputs, which write numbers differently; store or pass x + 0 in place of x"
        : has_comma && rules.marks.comma == MarkRole::Thousands
            ? " does not separate thousands; give --decimal-comma if it begins a fraction"
            : " could begin a fraction or separate thousands; give --decimal-comma or --decimal-point";
    rules.reporter.fail(concat(has_comma ? "the comma in " : "the point in ", in_quotes(text.view()), problem));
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
    return std::ranges::any_of(std::array{MarkRole::Decimal, MarkRole::Thousands}, [&](MarkRole role) {
        return parse_number(read_typed_number(ambiguous.view(), {role, role}).value_or(TypedNumber{}).plain).value ==
               number;
    });
}

void join_stored_marks(Conversions& rules, Marks marks) {
    const Marks before = rules.stored_marks.value_or(marks);
    const auto join = [](MarkRole one, MarkRole other) { return one == other ? one : MarkRole::Unknown; };
    rules.do_sources_differ |= before != marks;
    rules.stored_marks = {join(before.comma, marks.comma), join(before.point, marks.point)};
    rules.has_decimal_points = rules.stored_marks->point == MarkRole::Decimal;
}

}  // namespace

void use_marks(Conversions& rules, Marks marks) {
    rules.marks = marks;
    rules.long_number = {};
    join_stored_marks(rules, marks);
}

void note_plain_source(Conversions& rules) { join_stored_marks(rules, {MarkRole::Unknown, MarkRole::Decimal}); }

ParsedNumber parse_table_number(Conversions& rules, Text text, ParsedNumber plain, bool is_compared) {
    if (plain.is_whole_text && !contains(text.view(), '.')) return plain;
    const std::optional<TypedNumber> typed = read_table_number(rules, text);
    if (typed && typed->is_ambiguous && !is_given(rules, text)) {
        if (!is_compared) refuse(rules, text);
        return {plain.value, false};
    }
    const bool is_better = typed && !typed->is_ambiguous && (typed->is_whole_text || !plain.is_whole_text);
    const ParsedNumber parsed =
        is_better ? ParsedNumber{parse_number(typed->plain).value, typed->is_whole_text} : plain;
    if (!parsed.is_whole_text && !is_compared) warn_of_partial_number(rules, text, parsed.value);
    return parsed;
}

std::optional<std::string> spell_table_number(Conversions& rules, Text text) {
    const bool may_differ = !rules.has_decimal_points && contains(text.view(), '.');
    if (!rules.reads_tables || (!may_differ && parse_number(text.view(), rules.number_syntax).is_whole_text))
        return std::nullopt;
    const std::optional<TypedNumber> typed = read_table_number(rules, text);
    if (typed && typed->is_ambiguous && !is_given(rules, text)) refuse(rules, text);
    return typed && !typed->is_ambiguous ? std::optional(typed->plain) : std::nullopt;
}

bool is_ambiguous_number(const Conversions& rules, Value value) {
    if (value.kind() != Kind::Input || rules.number_syntax.point == ',') return false;
    if (!contains(value.view(), ',') && rules.has_decimal_points) return false;
    const std::optional<TypedNumber> typed = read_table_number(rules, value);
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
