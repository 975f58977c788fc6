// The lexical escape layer: what a backslash means in a string or regex as it is typed.
// The second layer, which sub() and its kin apply afterwards, is in replacement.h.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "runtime/text/encoding.h"

namespace jitawk {

struct Dialect {
    enum Feature : uint8_t {
        kHexadecimal = 1,          // \x41
        kUnicode = 2,              // \u20ac
        kSedEscapes = 4,           // \cA, \d065, \o101, and \b as a word boundary
        kKeepsUnknown = 8,         // \q stays \q
        kWarnsOfUnknown = 16,      // \q is q, with a warning
        kLiteralNumeric = 32,      // in a regex, \52 is a plain *
        kKeepsContinuedLine = 64,  // backslash-newline leaves the newline
        kForbidsContinuedLine = 128,
    };

    std::string_view name;
    unsigned features;
    std::string_view sub_rules;

    bool has(Feature feature) const { return (features & feature) != 0; }
};

inline constexpr std::array<Dialect, 7> kDialects{{
    {"gawk", Dialect::kHexadecimal | Dialect::kUnicode | Dialect::kWarnsOfUnknown, "gawk"},
    {"posix", Dialect::kWarnsOfUnknown | Dialect::kForbidsContinuedLine, "posix"},
    {"traditional", Dialect::kHexadecimal | Dialect::kUnicode | Dialect::kWarnsOfUnknown | Dialect::kLiteralNumeric,
     "gawk"},
    {"mawk", Dialect::kHexadecimal | Dialect::kKeepsUnknown | Dialect::kLiteralNumeric, "mawk"},
    {"bwk", Dialect::kHexadecimal | Dialect::kUnicode | Dialect::kLiteralNumeric, "bwk"},
    {"busybox", Dialect::kHexadecimal | Dialect::kKeepsContinuedLine, "mawk"},
    {"sed", Dialect::kHexadecimal | Dialect::kUnicode | Dialect::kSedEscapes, "posix"},
}};

struct Decoded {
    struct Problem {
        size_t offset;
        std::string message;
        bool is_error;
    };
    std::string text;
    std::vector<Problem> problems;
};

// For string constants, -v, -F and operands.
Decoded decode_string(std::string_view typed, const Dialect& dialect, Encoding encoding);

// Decodes the escapes that stand for characters, and leaves those that are regex syntax.
Decoded decode_regex(std::string_view typed, const Dialect& dialect, Encoding encoding);

// How to type `text` between double quotes so that every dialect reads it alike.
std::string spell_portably(std::string_view text);

}  // namespace jitawk
