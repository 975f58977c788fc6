// Between numbers and text, and how values compare.
#pragma once

#include "runtime/support/strings.h"
#include "runtime/text/format.h"
#include "runtime/text/number_format.h"
#include "runtime/text/text_rules.h"
#include "runtime/text/typed_number.h"
#include "runtime/value/array.h"
#include "runtime/value/numeral.h"

namespace jitawk {

class BigNumbers;

// How one thread converts and compares.
struct Conversions : TextRules {
    explicit Conversions(const TextRules& rules) : TextRules(rules) {}

    bool has_plain_numbers = true;   // "017" is seventeen.
    bool has_decimal_points = true;  // No table so far may have them between thousands.
    bool collates = false;           // Texts are ordered as the locale says.
    bool reads_tables = false;       // See table_numbers.h.
    Marks marks;                     // Those of the file that is being read.
    // What they mean in input that has been stored, and so may be from any source so far. Nothing before the first.
    std::optional<Marks> stored_marks;
    bool do_sources_differ = false;
    std::vector<const char*> given_texts;  // From the command line, and so no table's fault.
    bool has_unset_fields = false;         // A missing field equals zero as well as "".
    uint8_t format_flags = 0;              // Added to those of each conversion.
    BigNumbers* big_numbers = nullptr;     // Under -M.
    NumberSyntax number_syntax;
    NumberFormat conversion_format{"%.6g"};

    // The last long text that was read as a number, unless it was only borrowed.
    struct {
        Value text;
        ParsedNumber parsed{};
    } long_number;
    StringMap<Format> formats;  // Those that printf has parsed.
    Buffer digits;              // A number's text, for as long as one conversion takes.
};

double text_to_number(Conversions& rules, Text text);

// Input text that is a short, plain number, as most is.
[[gnu::always_inline]] inline bool is_short_number(const Conversions& rules, Value value, double& number) {
    return value.kind() == Kind::Input && rules.has_plain_numbers &&
           parse_short_number(value.view(), number, rules.has_decimal_points);
}

// A later table can make the point in 1.234 doubtful, and what was stored is then refused.
inline bool may_keep_as_numeral(const Conversions& rules, NumeralLayout layout) {
    return !rules.reads_tables || layout.decimals() != 3;
}
inline Value make_numeral(const Conversions& rules, Value text, double number) {
    const NumeralLayout layout = NumeralLayout::of(text.view());
    return may_keep_as_numeral(rules, layout) ? layout.with(number) : text;
}
Value to_long_numeral(const Conversions& rules, Value text);
// Or the value as it is. JSON's true and false are constants of one byte, which are known by their address.
[[gnu::always_inline]] inline Value to_numeral(const Conversions& rules, Value value) {
    if (!value.is_view() && value.size() == 1) return value;
    if (double number = 0; is_short_number(rules, value, number)) return make_numeral(rules, value, number);
    return value.kind() == Kind::Input && value.size() > 8 && *value.data() <= '9' ? to_long_numeral(rules, value)
                                                                                   : value;
}

inline double to_number(Conversions& rules, Value value) {
    return value.has_number() ? value.as_number() : text_to_number(rules, {value});
}

// For a value that is_short_number() has turned away.
inline double to_number_unless_short(Conversions& rules, Value value) {
    double number = 0;
    const bool is_plain = value.kind() == Kind::Input && rules.has_plain_numbers && rules.has_decimal_points;
    return is_plain && parse_medium_number(value.view(), number) ? number : to_number(rules, value);
}

// Truncates, and clamps to what a double counts exactly. NaN is zero.
inline int64_t to_index(double number) {
    if (__builtin_fabs(number) < 0x1p52) [[likely]]
        return static_cast<int64_t>(number);
    return number > 0 ? int64_t{1} << 52 : number < 0 ? -(int64_t{1} << 52) : 0;
}

void append_number(Conversions& rules, Buffer& target, double number, const NumberFormat& style);

// Of any kind.
void append_number(Conversions& rules, Buffer& target, Value number, const NumberFormat& style);
// Even if it is whole.
void append_in_style(Conversions& rules, Buffer& target, Value number, const NumberFormat& style);

Text number_to_text(Conversions& rules, Buffer& scratch, Value value);

// A number's text is put in `scratch`.
inline Text to_text(Conversions& rules, Buffer& scratch, Value value) {
    return value.has_text() ? Text{value} : number_to_text(rules, scratch, value);
}

[[gnu::always_inline]] inline void append_as_text(Conversions& rules, Buffer& target, Value value) {
    if (value.has_text()) return target.append_padded(value.view());
    if (int64_t integer = 0; value.is_number() && to_exact_integer(value.as_number(), integer))
        return append_integer(target, integer);
    if (!value.is_unset()) append_number(rules, target, value, rules.conversion_format);
}

std::string to_string(Conversions& rules, Value value);

// The number that a value compares as: empty for text, unless it is input that looks numeric.
std::optional<double> as_comparable_number(Conversions& rules, Value value);

bool is_text_true(Conversions& rules, Text text);

inline bool is_true(Conversions& rules, Value value) {
    return value.has_number() ? value.as_number() != 0 : is_text_true(rules, {value});
}

// Orders as the eight bytes of padded text from `offset` on do. Those past its end count as zero.
inline uint64_t word_at(std::string_view text, size_t offset) {
    if (offset > text.size()) return 0;
    const uint64_t word = __builtin_bswap64(load<uint64_t>(text.data() + offset));
    return text.size() - offset >= 8 ? word : word & ~(~uint64_t{0} >> 8 * (text.size() - offset));
}

// Negative, zero or positive.
int compare_texts(const Conversions& rules, std::string_view left, std::string_view right);

// For equality. Text that begins with a letter is no number.
inline bool are_compared_as_bytes(const Conversions& rules, Value left, Value right) {
    return Value{0, left.tag & right.tag}.has_text() && !rules.ignores_case && !rules.number_syntax.c_library &&
           std::max(*left.data(), *right.data()) > '9' && left.size() > 0 && right.size() > 0;
}

enum class Order : uint8_t { Less, Equal, Greater, Unordered };
enum class Asking : uint8_t { Equality, Order };
// When asking for equality only, unequal values may give any order but Equal.
Order compare_values(Conversions& rules, Value left, Value right, Asking asking);

inline bool is_array(Value value) {
    return value.kind() == Kind::Array && value.as<Array>()->role == Array::Role::Array;
}

// The cell itself, or the variable that an element of SYMTAB stands for.
inline Value& follow_alias(Value& cell) { return cell.kind() == Kind::Alias ? *cell.as<Value>() : cell; }

// What the cell holds, without deciding whether it is an array.
Value contents_of(Value cell);

// As typeof() names it.
std::string_view type_name(Conversions& rules, Value value);

}  // namespace jitawk
