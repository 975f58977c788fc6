#include "runtime/support/strings.h"
#include "runtime/text/encoding.h"
#include "runtime/text/json.h"

namespace jitawk {
namespace {

constexpr std::string_view kEscapeLetters = "\"\\bfnrt/";
constexpr std::string_view kEscapedBytes = "\"\\\b\f\n\r\t/";
constexpr char32_t kReplacementCharacter = 0xfffd;

// Of \uXXXX.
char32_t code_unit(std::string_view escape) {
    char32_t unit = 0;
    for (const char digit : escape.substr(2, 4)) unit = unit * 16 + digit_value(digit);
    return unit;
}

char32_t take_code_point(std::string_view& text) {
    constexpr size_t kEscapeSize = 6;
    const char32_t first = code_unit(text);
    text.remove_prefix(kEscapeSize);
    if (is_code_point(first)) return first;
    const char32_t second = text.starts_with("\\u") ? code_unit(text) : 0;
    if (first >= 0xdc00 || second < 0xdc00 || second > 0xdfff) return kReplacementCharacter;
    text.remove_prefix(kEscapeSize);
    return 0x10000 + ((first - 0xd800) << 10 | (second - 0xdc00));
}

// At least one.
bool take_digits(std::string_view& text) {
    const size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
    text.remove_prefix(count);
    return count > 0;
}

bool take_one_of(std::string_view& text, std::string_view bytes) {
    const bool is_there = !text.empty() && contains(bytes, text.front());
    if (is_there) text.remove_prefix(1);
    return is_there;
}

}  // namespace

char* unescape_json(std::string_view text, char* target) {
    while (true) {
        const size_t plain = text.copy(target, text.find('\\'));
        target += plain;
        text.remove_prefix(plain);
        if (text.empty()) return target;
        if (text[1] == 'u') {
            target = std::ranges::copy(encode(take_code_point(text), Encoding::Utf8), target).out;
        } else {
            *target++ = kEscapedBytes[kEscapeLetters.find(text[1])];
            text.remove_prefix(2);
        }
    }
}

void append_json_string(Buffer& target, std::string_view text) {
    constexpr std::string_view kDigits = "0123456789abcdef";
    target.append('"');
    while (true) {
        const auto is_plain = [](char byte) { return byte >= ' ' && is_ascii(byte) && byte != '"' && byte != '\\'; };
        const std::string_view plain(text.begin(), std::ranges::find_if_not(text, is_plain));
        target.append(plain);
        text.remove_prefix(plain.size());
        if (text.empty()) break;
        const auto [code, size] = decode(text, Encoding::Utf8);
        if (code >= kInvalidByte) {
            target.append("\\ufffd");
        } else if (code >= ' ' && code != '"' && code != '\\') {
            target.append(text.substr(0, size));
        } else if (const size_t known = kEscapedBytes.find(text.front()); known != std::string_view::npos) {
            target.append(concat('\\', kEscapeLetters[known]));
        } else {
            target.append(concat("\\u00", kDigits[code / 16], kDigits[code % 16]));
        }
        text.remove_prefix(size);
    }
    target.append('"');
}

std::string_view spell_not_finite(std::string_view json) {
    static constexpr std::array<char, 12 + kPadding> kSpellings{"+nan+inf-inf"};
    return {&kSpellings[json.front() == 'N' ? 0 : json.front() == 'I' ? 4 : 8], 4};
}

void append_compact_json(Buffer& target, std::string_view json) {
    bool is_in_string = false;
    bool is_escaped = false;
    for (const char byte : json) {
        if (is_in_string || !is_space(byte)) target.append(byte);
        is_in_string ^= byte == '"' && !is_escaped;
        is_escaped = byte == '\\' && !is_escaped;
    }
}

bool is_json_number(std::string_view text) {
    take_one_of(text, "-");
    if (!take_one_of(text, "0") && !take_digits(text)) return false;
    if (take_one_of(text, ".") && !take_digits(text)) return false;
    if (!take_one_of(text, "eE")) return text.empty();
    take_one_of(text, "+-");
    return take_digits(text) && text.empty();
}

}  // namespace jitawk
