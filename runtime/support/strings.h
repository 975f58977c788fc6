// Small helpers for messages and ASCII, which must not depend on the locale.
#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <unordered_map>

namespace jitawk {

constexpr bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
constexpr bool is_upper(char byte) { return byte >= 'A' && byte <= 'Z'; }
constexpr bool is_lower(char byte) { return byte >= 'a' && byte <= 'z'; }
constexpr bool is_name_start(char byte) { return is_upper(byte) || is_lower(byte) || byte == '_'; }
constexpr bool is_name_part(char byte) { return is_name_start(byte) || is_digit(byte); }
constexpr bool is_space(char byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }
constexpr bool is_space_or_tab(char byte) { return byte == ' ' || byte == '\t'; }
constexpr bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }
constexpr char ascii_lower(char byte) { return is_upper(byte) ? static_cast<char>(byte + 'a' - 'A') : byte; }
constexpr char ascii_upper(char byte) { return is_lower(byte) ? static_cast<char>(byte - 'a' + 'A') : byte; }

// The value of a digit in any base up to 16; 16 if it is none.
constexpr unsigned digit_value(char byte) {
    if (is_digit(byte)) return static_cast<unsigned>(byte - '0');
    const char letter = ascii_lower(byte);
    return letter >= 'a' && letter <= 'f' ? static_cast<unsigned>(letter - 'a' + 10) : 16;
}

constexpr bool contains(std::string_view text, char byte) { return text.find(byte) != std::string_view::npos; }

template <typename Predicate>
constexpr std::string_view trim_while(std::string_view text, Predicate is_unwanted) {
    while (!text.empty() && is_unwanted(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_unwanted(text.back())) text.remove_suffix(1);
    return text;
}

constexpr std::string_view trim_spaces(std::string_view text) { return trim_while(text, is_space); }
constexpr std::string_view trim_blanks(std::string_view text) { return trim_while(text, is_space_or_tab); }

// Takes the first line and its newline off the text, and returns the line.
constexpr std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

constexpr bool equal_ignoring_ascii_case(std::string_view left, std::string_view right) {
    return std::ranges::equal(left, right, {}, ascii_lower, ascii_lower);
}

template <typename Part>
void append_part(std::string& text, const Part& part) {
    if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>) {
        text += std::to_string(part);
    } else {
        text += part;
    }
}

template <typename... Parts>
std::string concat(const Parts&... parts) {
    std::string text;
    (append_part(text, parts), ...);
    return text;
}

inline std::string in_quotes(std::string_view text) { return concat('\'', text, '\''); }

// "a, b, c", from the `name` of each row.
template <typename Rows>
std::string list_names(const Rows& rows) {
    std::string names;
    for (const auto& row : rows) names += concat(names.empty() ? "" : ", ", row.name);
    return names;
}

// The row with this `name`, or null.
template <typename Rows>
constexpr auto find_named(const Rows& rows, std::string_view name) -> decltype(&*std::begin(rows)) {
    for (const auto& row : rows) {
        if (row.name == name) return &row;
    }
    return nullptr;
}

struct StringHash {
    using is_transparent = void;
    size_t operator()(std::string_view text) const { return std::hash<std::string_view>{}(text); }
};

template <typename Mapped>
using StringMap = std::unordered_map<std::string, Mapped, StringHash, std::equal_to<>>;

}  // namespace jitawk
