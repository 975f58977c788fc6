// Characters: UTF-8 sequences in a UTF-8 locale, and bytes in any other. Case and classes are the locale's.
#pragma once

#include <cstdint>
#include <cwchar>
#include <string>
#include <string_view>

#include "runtime/support/buffer.h"
#include "runtime/support/lane.h"

namespace jitawk {

enum class Encoding : uint8_t { Bytes, Utf8 };

inline constexpr char32_t kLastCodePoint = 0x10ffff;
// A byte that is not part of valid UTF-8 is one character, with this added as its code.
inline constexpr char32_t kInvalidByte = kLastCodePoint + 1;
inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

struct Character {
    char32_t code;
    uint32_t size;
};

constexpr bool is_continuation(char byte) { return (static_cast<uint8_t>(byte) & 0xc0) == 0x80; }
constexpr bool is_code_point(uint64_t code) { return code <= kLastCodePoint && (code < 0xd800 || code > 0xdfff); }

Character decode_multibyte(std::string_view text);

// The first character of text that is not empty.
inline Character decode(std::string_view text, Encoding encoding) {
    const auto byte = static_cast<uint8_t>(text.front());
    return byte < 0x80 || encoding == Encoding::Bytes ? Character{byte, 1} : decode_multibyte(text);
}

// The last character of text that is not empty.
Character decode_last(std::string_view text, Encoding encoding);

// Whether the byte at `position` continues a valid character.
inline bool is_inside_character(std::string_view text, size_t position, Encoding encoding) {
    if (!is_continuation(text[position]) || encoding == Encoding::Bytes) return false;
    for (size_t back = 1; back <= 3 && back <= position; ++back) {
        if (decode(text.substr(position - back), encoding).size > back) return true;
    }
    return false;
}

std::string encode(char32_t code, Encoding encoding);

// These take padded text.
size_t count_characters(std::string_view text);
// The offset after `count` characters, or the size.
size_t skip_characters(std::string_view text, size_t count);
bool is_valid_utf8(std::string_view text);

// Whether ASCII's letters pair up as in English, and bytes outside it are no letters or signs. That fails in Turkish,
// and in a single-byte locale.
bool has_plain_letters(Encoding encoding);
// For the C library's classes. WEOF if it is no character.
wint_t to_wide(char32_t code, Encoding encoding);
char32_t to_lower(char32_t code, Encoding encoding);
char32_t to_upper(char32_t code, Encoding encoding);
bool is_word_character(char32_t code, Encoding encoding);

enum class LetterCase : uint8_t { Lower, Upper };
inline ByteLane ascii_in_case(ByteLane lane, LetterCase letter_case) {
    const uint8_t first_changed = letter_case == LetterCase::Lower ? 'A' : 'a';
    return lane ^ (__builtin_bit_cast(ByteLane, lane - first_changed < 26) & 0x20);
}
void append_in_case(Buffer& target, std::string_view padded_text, LetterCase letter_case, Encoding encoding);
// Likewise, where the letters are not plain.
void append_in_local_case(Buffer& target, std::string_view text, LetterCase letter_case, Encoding encoding);
int compare_ignoring_case(std::string_view left, std::string_view right, Encoding encoding);

}  // namespace jitawk
