#include "runtime/text/encoding.h"

#include <langinfo.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cwctype>

#include "runtime/support/strings.h"
#include "runtime/text/letters.h"

namespace jitawk {
namespace {

// Which bytes begin a character, in a block at the start of a text.
struct Starts {
    static constexpr size_t kLongest = 60;  // So that the mask has room for what a last character would need.

    uint64_t mask;
    size_t size;
};

// Overlong forms, surrogates and codes past the last show in a character's first two bytes.
uint32_t forbidden_leads(ByteLane lead, ByteLane next) {
    return lane_mask(((lead & 0xfe) == 0xc0) | (lead > 0xf4) | ((lead == 0xe0) & (next < 0xa0)) |
                     ((lead == 0xed) & (next >= 0xa0)) | ((lead == 0xf0) & (next < 0x90)) |
                     ((lead == 0xf4) & (next >= 0x90)));
}

Starts find_starts_plainly(std::string_view text) {
    Starts starts{};
    while (starts.size < std::min(text.size(), Starts::kLongest)) {
        starts.mask |= uint64_t{1} << starts.size;
        starts.size += decode(text.substr(starts.size), Encoding::Utf8).size;
    }
    return starts;
}

// In valid text, those are the bytes that continue none.
[[gnu::always_inline]] inline Starts find_starts(std::string_view text) {
    size_t size = std::min(text.size(), Starts::kLongest);
    while (size < text.size() && size > Starts::kLongest - 3 && is_continuation(text[size])) --size;
    uint64_t continuing = 0;
    uint64_t expected = 0;
    uint64_t forbidden = 0;
    const uint64_t inside = (uint64_t{1} << size) - 1;
    for (size_t offset = 0; offset < size; offset += kLaneBytes) {
        const ByteLane lane = load<ByteLane>(text.data() + offset);
        const auto placed = [&](uint32_t mask) { return uint64_t{mask} << offset & inside; };
        continuing |= placed(lane_mask((lane & 0xc0) == 0x80));
        expected |= placed(lane_mask(lane >= 0xc0)) << 1 | placed(lane_mask(lane >= 0xe0)) << 2 |
                    placed(lane_mask(lane >= 0xf0)) << 3;
        forbidden |= placed(forbidden_leads(lane, load<ByteLane>(text.data() + offset + 1)));
    }
    return expected == continuing && forbidden == 0 ? Starts{inside & ~continuing, size} : find_starts_plainly(text);
}

// In each byte, how many bits are set in it and in those below.
uint64_t running_counts(uint64_t mask) {
    mask -= mask >> 1 & 0x5555'5555'5555'5555;
    mask = (mask & 0x3333'3333'3333'3333) + (mask >> 2 & 0x3333'3333'3333'3333);
    return ((mask + (mask >> 4)) & in_every_byte(0x0f)) * in_every_byte(1);
}

// The position of the set bit that has `rank` others below it.
size_t select_bit(uint64_t mask, uint64_t counts, size_t rank) {
    const auto bytes_up_to = [](uint64_t running, size_t most) {
        return ((in_every_byte(static_cast<uint8_t>(most | 0x80)) - running) >> 7 & in_every_byte(1)) *
                   in_every_byte(1) >>
               56;
    };
    const size_t shift = 8 * bytes_up_to(counts, rank);
    const uint64_t spread = in_every_byte(static_cast<uint8_t>(mask >> shift)) & 0x8040'2010'0804'0201;
    const uint64_t bits = (spread + in_every_byte(0x7f)) >> 7 & in_every_byte(1);
    return shift + bytes_up_to(bits * in_every_byte(1), rank - (counts << 8 >> shift & 0xff));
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
    checks::count(checks::Work::Scanned, text.size());
    for (size_t count = 0;;) {
        const size_t plain = ascii_prefix(text);
        if (plain == text.size()) return count + plain;
        text.remove_prefix(plain);
        const Starts starts = find_starts(text);
        count += plain + (running_counts(starts.mask) >> 56);
        text.remove_prefix(starts.size);
        if (text.empty()) return count;
    }
}

size_t skip_characters(std::string_view text, size_t count) {
    checks::count(checks::Work::Scanned, std::min(count, text.size()));
    for (size_t offset = 0;;) {
        if (count == 1 && offset < text.size()) return offset + decode(text.substr(offset), Encoding::Utf8).size;
        const size_t plain = ascii_prefix(text.substr(offset, count));
        offset += plain;
        count -= plain;
        if (count == 0 || offset == text.size()) return offset;
        const Starts starts = find_starts(text.substr(offset));
        const uint64_t counts = running_counts(starts.mask);
        if (count < counts >> 56) return offset + select_bit(starts.mask, counts, count);
        offset += starts.size;
        count -= counts >> 56;
    }
}

bool is_valid_utf8(std::string_view text) {
    // Most input is all ASCII, which one test can show of many lanes.
    constexpr size_t kBlock = 16 * kLaneBytes;
    for (; text.size() >= kBlock; text.remove_prefix(kBlock)) {
        ByteLane bits{};
        for (size_t offset = 0; offset < kBlock; offset += kLaneBytes) bits |= load<ByteLane>(&text[offset]);
        if (lane_mask(bits >= 0x80) != 0) break;
    }
    while (true) {
        text.remove_prefix(ascii_prefix(text));
        if (text.empty()) return true;
        const Character character = decode_multibyte(text);
        if (character.code >= kInvalidByte) return false;
        text.remove_prefix(character.size);
    }
}

bool has_plain_letters(Encoding encoding) {
    return encoding == Encoding::Utf8 ? std::towctrans('i', utf8_letters().upper) == 'I'
                                      : std::string_view(nl_langinfo(CODESET)) == "ANSI_X3.4-1968";
}

wint_t to_wide(char32_t code, Encoding encoding) {
    if (encoding == Encoding::Utf8) return code <= kLastCodePoint ? code : WEOF;
    return code < 0x80 ? code : std::btowc(static_cast<int>(code));
}

char32_t to_lower(char32_t code, Encoding encoding) {
    if (code < 0x80 && code != 'I') return static_cast<char32_t>(ascii_lower(static_cast<char>(code)));
    if (encoding == Encoding::Bytes) return static_cast<char32_t>(std::tolower(static_cast<int>(code)));
    return code <= kLastCodePoint ? std::towctrans(code, utf8_letters().lower) : code;
}

char32_t to_upper(char32_t code, Encoding encoding) {
    if (code < 0x80 && code != 'i') return static_cast<char32_t>(ascii_upper(static_cast<char>(code)));
    if (encoding == Encoding::Bytes) return static_cast<char32_t>(std::toupper(static_cast<int>(code)));
    return code <= kLastCodePoint ? std::towctrans(code, utf8_letters().upper) : code;
}

bool is_word_character(char32_t code, Encoding encoding) {
    if (code < 0x80) return is_name_part(static_cast<char>(code));
    const wint_t wide = to_wide(code, encoding);
    return (encoding == Encoding::Utf8 ? std::iswctype(wide, utf8_letters().alphanumeric) : std::iswalnum(wide)) != 0;
}

void append_in_local_case(Buffer& target, std::string_view text, LetterCase letter_case, Encoding encoding) {
    while (!text.empty()) {
        const auto [code, size] = decode(text, encoding);
        const char32_t mapped = letter_case == LetterCase::Lower ? to_lower(code, encoding) : to_upper(code, encoding);
        target.append(mapped == code ? text.substr(0, size) : encode(mapped, encoding));
        text.remove_prefix(size);
    }
}

void append_in_case(Buffer& target, std::string_view text, LetterCase letter_case, Encoding encoding) {
    while (true) {
        char* const start = target.prepare(text.size());
        size_t count = 0;
        for (; count < text.size(); count += kLaneBytes) {
            const ByteLane lane = load<ByteLane>(text.data() + count);
            const ByteLane changed = ascii_in_case(lane, letter_case);
            std::memcpy(start + count, &changed, kLaneBytes);
            if (const uint32_t wide = lane_mask(lane >= 0x80); wide != 0 && encoding == Encoding::Utf8) [[unlikely]] {
                count += static_cast<size_t>(std::countr_zero(wide));
                break;
            }
        }
        target.commit(start + std::min(count, text.size()));
        if (count >= text.size()) return;
        const auto [code, size] = decode_multibyte(text.substr(count));
        const char32_t mapped = letter_case == LetterCase::Lower ? to_lower(code, encoding) : to_upper(code, encoding);
        target.append(mapped == code ? text.substr(count, size) : encode(mapped, encoding));
        text.remove_prefix(count + size);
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
