// Numbers as people and spreadsheets write them in tables: 1,234.50 and 1.234,50; (7.75) and −2; $40 and 40 €.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace jitawk {

// What a comma or a point means where it is a number's only mark, as in 1,234. States store these values.
enum class MarkRole : uint8_t { Unknown, Decimal, Thousands };

struct Marks {
    bool operator==(const Marks&) const = default;

    MarkRole comma = MarkRole::Unknown;
    MarkRole point = MarkRole::Decimal;  // Only where three digits follow it; otherwise it is decimal.
};

struct TypedNumber {
    std::string plain;   // As awk would write it.
    bool is_whole_text;  // If not, a unit follows.
    bool is_ambiguous;   // `plain` then takes its mark for a decimal one.
};

// Nothing if the text does not begin with such a number.
std::optional<TypedNumber> read_typed_number(std::string_view text, Marks marks);

// Negative, zero or positive; zero too unless both are integers. They must have the same sign.
int compare_integer_texts(std::string_view left, std::string_view right);

}  // namespace jitawk
