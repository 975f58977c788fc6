#include "runtime/text/escapes.h"

#include <optional>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr std::string_view kControlLetters = "abfnrtv";
constexpr std::string_view kControlCharacters = "\a\b\f\n\r\t\v";
constexpr std::string_view kMetacharacters = "\\^$.[]|()*+?{}-";
constexpr std::string_view kRegexOperators = "yB<>sSwW`'/";

struct NumericEscape {
    char letter;
    Dialect::Feature feature;
    unsigned base;
    size_t most_digits;
};

constexpr NumericEscape kNumericEscapes[] = {
    {'x', Dialect::kHexadecimal, 16, 2},
    {'u', Dialect::kUnicode, 16, 8},
    {'d', Dialect::kSedEscapes, 10, 3},
    {'o', Dialect::kSedEscapes, 8, 3},
};

class Decoder {
public:
    Decoder(std::string_view typed, const Dialect& dialect, Encoding encoding)
        : typed_(typed), dialect_(dialect), encoding_(encoding) {}

    template <typename Escape>
    Decoded run(Escape escape) {
        while (position_ < typed_.size()) {
            start_ = position_;
            const char byte = typed_[position_++];
            if (byte != '\\' || position_ == typed_.size()) {
                result_.text += byte;
            } else {
                (this->*escape)();
            }
        }
        return std::move(result_);
    }

    void string_escape() {
        if (const std::optional<std::string> text = take_character()) {
            result_.text += *text;
            return;
        }
        const char byte = typed_[position_++];
        if (byte == '\n') {
            if (dialect_.has(Dialect::kForbidsContinuedLine))
                report("POSIX does not allow a line break in a string", true);
            if (dialect_.has(Dialect::kKeepsContinuedLine)) result_.text += byte;
            return;
        }
        if (byte != '\\' && byte != '"') {
            if (dialect_.has(Dialect::kKeepsUnknown)) result_.text += '\\';
            report_unknown(byte);
        }
        result_.text += byte;
    }

    void regex_escape() {
        if (typed_[position_] == 'b' && dialect_.has(Dialect::kSedEscapes)) {
            ++position_;
            result_.text += "\\y";
        } else if (const std::optional<std::string> text = take_character()) {
            // The mark that stands in for a missing character is no operator.
            const bool is_stand_in = !result_.problems.empty() && result_.problems.back().offset == start_;
            if (is_stand_in || (dialect_.has(Dialect::kLiteralNumeric) && contains(kMetacharacters, text->front())))
                result_.text += '\\';
            result_.text += *text;
        } else if (const char byte = typed_[position_++];
                   contains(kMetacharacters, byte) || contains(kRegexOperators, byte)) {
            result_.text += {'\\', byte};
        } else {
            report_unknown(byte);
            result_.text += byte;
        }
    }

private:
    // The escapes that mean the same in strings and in regexes.
    std::optional<std::string> take_character() {
        const char letter = typed_[position_];
        if (const size_t index = kControlLetters.find(letter); index != std::string_view::npos) {
            ++position_;
            return std::string{kControlCharacters[index]};
        }
        if (const auto code = take_digits(position_, 8, 3)) return std::string{static_cast<char>(*code)};
        if (letter == 'c' && dialect_.has(Dialect::kSedEscapes) && position_ + 1 < typed_.size()) {
            position_ += 2;
            return std::string{static_cast<char>(ascii_upper(typed_[position_ - 1]) ^ 0x40)};
        }
        for (const NumericEscape& escape : kNumericEscapes) {
            if (letter != escape.letter || !dialect_.has(escape.feature)) continue;
            const auto code = take_digits(position_ + 1, escape.base, escape.most_digits);
            if (code) return letter == 'u' ? encode_code_point(*code) : std::string{static_cast<char>(*code)};
        }
        return std::nullopt;
    }

    std::optional<uint32_t> take_digits(size_t first, unsigned base, size_t most) {
        uint32_t code = 0;
        size_t end = first;
        while (end < typed_.size() && end - first < most && digit_value(typed_[end]) < base) {
            code = code * base + digit_value(typed_[end++]);
        }
        if (end == first) return std::nullopt;
        position_ = end;
        return code;
    }

    std::string encode_code_point(uint32_t code) {
        if (is_code_point(code) && (code < 0x80 || encoding_ == Encoding::Utf8)) return encode(code, encoding_);
        report(concat(in_quotes(typed_.substr(start_, position_ - start_)), " is not a character in this locale"),
               false);
        return "?";
    }

    void report_unknown(char byte) {
        if (!dialect_.has(Dialect::kWarnsOfUnknown)) return;
        report(concat("escape sequence '\\", byte, "' is treated as plain '", byte, "'"), false);
    }

    void report(std::string message, bool is_error) {
        result_.problems.push_back({start_, std::move(message), is_error});
    }

    std::string_view typed_;
    const Dialect& dialect_;
    Encoding encoding_;
    size_t position_ = 0;
    size_t start_ = 0;
    Decoded result_;
};

}  // namespace

Decoded decode_string(std::string_view typed, const Dialect& dialect, Encoding encoding) {
    return Decoder(typed, dialect, encoding).run(&Decoder::string_escape);
}

Decoded decode_regex(std::string_view typed, const Dialect& dialect, Encoding encoding) {
    return Decoder(typed, dialect, encoding).run(&Decoder::regex_escape);
}

std::string spell_portably(std::string_view text) {
    std::string typed;
    for (const char byte : text) {
        const auto code = static_cast<uint8_t>(byte);
        if (const size_t index = kControlCharacters.find(byte); index != std::string_view::npos) {
            typed += {'\\', kControlLetters[index]};
        } else if (code < ' ' || code > '~') {
            typed += concat('\\', code >> 6, code >> 3 & 7, code & 7);
        } else {
            if (byte == '\\' || byte == '"') typed += '\\';
            typed += byte;
        }
    }
    return typed;
}

}  // namespace jitawk
