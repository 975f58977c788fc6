#include "runtime/text/encoding.h"

#include <algorithm>
#include <bit>
#include <cwctype>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr size_t kLane = 16;
using Lane = uint8_t __attribute__((vector_size(kLane)));
using LaneFlags = bool __attribute__((ext_vector_type(kLane)));

// How many of the next sixteen bytes come before one outside ASCII.
size_t ascii_in_lane(Lane lane) {
    const auto mask = __builtin_bit_cast(uint16_t, __builtin_convertvector(lane >= 0x80, LaneFlags));
    return static_cast<size_t>(std::countr_zero(mask));
}

size_t ascii_prefix(std::string_view text) {
    for (size_t offset = 0; offset < text.size(); offset += kLane) {
        const size_t count = ascii_in_lane(load<Lane>(&text[offset]));
        if (count < kLane) return std::min(offset + count, text.size());
    }
    return text.size();
}

bool is_wide(char32_t code, Encoding encoding) {
    return code >= 0x80 && code <= kLastCodePoint && encoding == Encoding::Utf8;
}

}  // namespace

Character decode_multibyte(std::string_view text) {
    const auto lead = static_cast<uint8_t>(text.front());
    const Character invalid{kInvalidByte + lead, 1};
    const auto size = static_cast<uint32_t>(std::countl_one(lead));
    if (size < 2 || size > 4 || size > text.size()) return invalid;
    char32_t code = lead & (0x7fU >> size);
    for (uint32_t index = 1; index < size; ++index) {
        if (!is_continuation(text[index])) return invalid;
        code = code << 6 | (static_cast<uint8_t>(text[index]) & 0x3fU);
    }
    constexpr char32_t kSmallest[] = {0, 0, 0x80, 0x800, 0x10000};
    return code >= kSmallest[size] && is_code_point(code) ? Character{code, size} : invalid;
}

Character decode_last(std::string_view text, Encoding encoding) {
    size_t start = text.size() - 1;
    while (start > 0 && text.size() - start < 4 && is_continuation(text[start])) --start;
    const Character character = decode(text.substr(start), encoding);
    return start + character.size == text.size() ? character : decode(text.substr(text.size() - 1), encoding);
}

std::string encode(char32_t code, Encoding encoding) {
    if (!is_wide(code, encoding)) return {static_cast<char>(code)};
    const unsigned size = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    std::string text(size, '\0');
    for (unsigned index = size - 1; index > 0; --index, code >>= 6)
        text[index] = static_cast<char>(0x80 | (code & 0x3f));
    text[0] = static_cast<char>(0xff00U >> size | code);
    return text;
}

size_t count_characters(std::string_view text) {
    size_t count = text.size();
    while (true) {
        text.remove_prefix(ascii_prefix(text));
        if (text.empty()) return count;
        const size_t size = decode_multibyte(text).size;
        count -= size - 1;
        text.remove_prefix(size);
    }
}

size_t skip_characters(std::string_view text, size_t count) {
    size_t offset = 0;
    while (true) {
        const size_t plain = ascii_prefix(text.substr(offset, count));
        offset += plain;
        count -= plain;
        if (count == 0 || offset == text.size()) return offset;
        offset += decode_multibyte(text.substr(offset)).size;
        --count;
    }
}

bool is_valid_utf8(std::string_view text) {
    while (true) {
        text.remove_prefix(ascii_prefix(text));
        if (text.empty()) return true;
        const Character character = decode_multibyte(text);
        if (character.code >= kInvalidByte) return false;
        text.remove_prefix(character.size);
    }
}

char32_t to_lower(char32_t code, Encoding encoding) {
    if (code < 0x80) return static_cast<char32_t>(ascii_lower(static_cast<char>(code)));
    return is_wide(code, encoding) ? std::towlower(code) : code;
}

char32_t to_upper(char32_t code, Encoding encoding) {
    if (code < 0x80) return static_cast<char32_t>(ascii_upper(static_cast<char>(code)));
    return is_wide(code, encoding) ? std::towupper(code) : code;
}

bool is_word_character(char32_t code, Encoding encoding) {
    if (code < 0x80) return is_name_part(static_cast<char>(code));
    return is_wide(code, encoding) && std::iswalnum(code) != 0;
}

void append_in_case(Buffer& target, std::string_view text, LetterCase letter_case, Encoding encoding) {
    const uint8_t first_changed = letter_case == LetterCase::Lower ? 'A' : 'a';
    while (!text.empty()) {
        const Lane lane = load<Lane>(text.data());
        const Lane changed = lane ^ (__builtin_bit_cast(Lane, lane - first_changed < 26) & 0x20);
        size_t count = std::min(encoding == Encoding::Bytes ? kLane : ascii_in_lane(lane), text.size());
        if (count > 0) [[likely]] {
            char* end = target.prepare(kLane);
            std::memcpy(end, &changed, kLane);
            target.commit(end + count);
        } else {
            const auto [code, size] = decode_multibyte(text);
            const char32_t mapped =
                letter_case == LetterCase::Lower ? to_lower(code, encoding) : to_upper(code, encoding);
            count = size;
            if (mapped == code) {
                target.append_padded(text.substr(0, size));
            } else {
                target.append(encode(mapped, encoding));
            }
        }
        text.remove_prefix(count);
    }
}

int compare_ignoring_case(std::string_view left, std::string_view right, Encoding encoding) {
    while (!left.empty() && !right.empty()) {
        const Character first = decode(left, encoding);
        const Character second = decode(right, encoding);
        const char32_t first_code = to_lower(first.code, encoding);
        const char32_t second_code = to_lower(second.code, encoding);
        if (first_code != second_code) return first_code < second_code ? -1 : 1;
        left.remove_prefix(first.size);
        right.remove_prefix(second.size);
    }
    return static_cast<int>(!left.empty()) - static_cast<int>(!right.empty());
}

}  // namespace jitawk
