// Numbers as people and spreadsheets write them in tables: 1,234.50 and 1.234,50; (7.75) and −2; $40 and 40 €.
#pragma once

#include <optional>
#include <string>

namespace jitawk {

// What a comma means where it is a number's only mark, as in 1,234.
enum class Comma : uint8_t { Unknown, Decimal, Thousands };

// In a table with that separator, given what the options say.
inline Comma comma_between(char separator, Comma given) {
    return given == Comma::Unknown && separator == ';' ? Comma::Decimal : given;
}

struct TypedNumber {
    std::string plain;   // As awk would write it.
    bool is_whole_text;  // If not, a unit follows.
    bool is_ambiguous;   // `plain` then takes its comma for a point.
};

// Nothing if the text does not begin with such a number.
std::optional<TypedNumber> read_typed_number(std::string_view text, Comma comma);

// Negative, zero or positive; zero too unless both are integers. They must have the same sign.
int compare_integer_texts(std::string_view left, std::string_view right);

}  // namespace jitawk
