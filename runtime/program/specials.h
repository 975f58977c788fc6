// The built-in scalar variables that the runtime itself reads or writes.
#pragma once

#include <array>
#include <optional>

#include "runtime/value/value.h"

namespace jitawk {

// NOLINTBEGIN(readability-identifier-naming): awk's own spelling.
enum class Special : uint8_t {
    // clang-format off
    NF, NR, FNR, FS, OFS, ORS, RS, SUBSEP, CONVFMT, OFMT, FILENAME, ARGC,
    RT, ARGIND, ERRNO, FPAT, FIELDWIDTHS, IGNORECASE, BINMODE, LINT, TEXTDOMAIN, PREC, ROUNDMODE,
    // clang-format on
};
// NOLINTEND(readability-identifier-naming)

struct SpecialVariable {
    std::string_view name;
    std::string_view initial;
    bool is_number = false;
};

// In the order of the enumeration.
inline constexpr auto kSpecials = std::to_array<SpecialVariable>({
    {"NF", "0", true},
    {"NR", "0", true},
    {"FNR", "0", true},
    {"FS", " "},
    {"OFS", " "},
    {"ORS", "\n"},
    {"RS", "\n"},
    {"SUBSEP", "\034"},
    {"CONVFMT", "%.6g"},
    {"OFMT", "%.6g"},
    {"FILENAME", ""},
    {"ARGC", "0", true},
    {"RT", ""},
    {"ARGIND", "0", true},
    {"ERRNO", ""},
    {"FPAT", "[^[:space:]]+"},
    {"FIELDWIDTHS", ""},
    {"IGNORECASE", "0", true},
    {"BINMODE", "0", true},
    {"LINT", "0", true},
    {"TEXTDOMAIN", "messages"},
    {"PREC", "53", true},
    {"ROUNDMODE", "N"},
});

constexpr bool is_counter(Special special) { return special <= Special::FNR; }
// Whether the runtime uses it as text.
constexpr bool is_text_setting(Special special) {
    return (special >= Special::FS && special <= Special::OFMT) || special == Special::FPAT ||
           special == Special::FIELDWIDTHS;
}
constexpr bool is_extension(Special special) { return special >= Special::RT; }

std::optional<Special> find_special(std::string_view name, bool with_extensions);

// A keyword or function of POSIX awk, which no variable may be named.
bool is_reserved_word(std::string_view name);

}  // namespace jitawk
