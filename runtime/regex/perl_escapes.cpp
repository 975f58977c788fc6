#include "runtime/regex/perl_escapes.h"

#include <array>
#include <charconv>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

struct SpaceClass {
    std::string_view ascii;
    std::string_view wide;
};

constexpr SpaceClass kHorizontalSpace{R"(\t\x20)", R"(\x{a0}\x{1680}\x{2000}-\x{200a}\x{202f}\x{205f}\x{3000})"};
constexpr SpaceClass kVerticalSpace{R"(\x0a-\x0d)", R"(\x{85}\x{2028}\x{2029})"};

// Takes \xHH or \ooo from the front of `text`, if it stands for a byte outside ASCII.
std::optional<uint8_t> take_high_byte(std::string_view& text) {
    constexpr size_t kSize = 4;
    if (text.size() < kSize || text[0] != '\\') return std::nullopt;
    uint8_t byte = 0;
    const bool is_hexadecimal = text[1] == 'x';
    const char* end = text.data() + kSize;
    if (std::from_chars(text.data() + (is_hexadecimal ? 2 : 1), end, byte, is_hexadecimal ? 16 : 8).ptr != end ||
        byte < 0x80)
        return std::nullopt;
    text.remove_prefix(kSize);
    return byte;
}

class Respeller {
public:
    Respeller(std::string_view pattern, Encoding encoding) : rest_(pattern), is_wide_(encoding == Encoding::Utf8) {}

    RespeltRegex run() {
        while (!rest_.empty()) {
            if (rest_.starts_with("\\Q")) {
                copy_through("\\E");
            } else if (rest_.front() == '\\' && rest_.size() > 1) {
                escape();
            } else if (!is_in_bracket_ && rest_.starts_with("(?#")) {
                copy_through(")");
            } else {
                plain();
            }
        }
        return std::move(result_);
    }

private:
    std::string_view take(size_t size) {
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(taken.size());
        return taken;
    }
    void copy(size_t size) { result_.text += take(size); }
    void copy_through(std::string_view end) { copy(std::min(rest_.find(end, 2), rest_.size()) + end.size()); }
    void refuse(std::string_view escape, std::string_view where = "") {
        result_.error = concat("the escape ", escape, " is not supported", where);
        rest_ = {};
    }

    void plain() {
        if (is_in_bracket_ && rest_.starts_with("[:") && rest_.find(":]", 2) + 1 == rest_.find(']'))
            return copy_through(":]");
        if (is_in_bracket_ || rest_.front() != '[') {
            is_in_bracket_ &= rest_.front() != ']';
            return copy(1);
        }
        is_in_bracket_ = true;
        copy(rest_.starts_with("[^") ? 2 : 1);
        if (rest_.starts_with(']')) copy(1);
    }

    void escape() {
        const char letter = rest_[1];
        const bool has_braces = rest_.substr(2).starts_with('{');
        if (is_wide_ && high_byte()) return;
        if (contains("hHvV", letter)) return spaces(take(2));
        if (letter == 'g' || letter == 'k') return reference();
        if (ascii_lower(letter) == 'p' && !has_braces && rest_.size() > 2) {
            copy(2);
            result_.text += concat('{', take(1), '}');
        } else if (rest_.starts_with("\\N{U+")) {
            take(5);
            result_.text += "\\x{";
        } else if (has_braces && contains("NbB", letter) && rest_.size() > 3 && is_name_start(rest_[3])) {
            refuse(concat(take(2), "{NAME}"));
        } else if (contains("lLuUFC", letter)) {
            refuse(take(2));
        } else {
            copy(letter == 'c' ? 3 : 2);
        }
    }

    // Such an escape is a character's number. Outside brackets, those that spell one in UTF-8 stay its bytes.
    bool high_byte() {
        std::string bytes;
        for (std::string_view ahead = rest_; bytes.size() < 4;) {
            const std::optional<uint8_t> byte = take_high_byte(ahead);
            if (!byte) break;
            bytes += static_cast<char>(*byte);
        }
        if (bytes.empty()) return false;
        const size_t size = is_in_bracket_ ? 1 : decode_multibyte(bytes).size;
        take(4 * size);
        result_.text += size > 1 ? bytes.substr(0, size) : encode(static_cast<uint8_t>(bytes[0]), Encoding::Utf8);
        return true;
    }

    void spaces(std::string_view escape) {
        const SpaceClass& row = ascii_lower(escape[1]) == 'h' ? kHorizontalSpace : kVerticalSpace;
        const std::string members = concat(row.ascii, is_wide_ ? row.wide : "");
        const bool is_negated = is_upper(escape[1]);
        if (is_in_bracket_ && is_negated) return refuse(escape, " within brackets");
        result_.text += is_in_bracket_ ? members : concat(is_negated ? "[^" : "[", members, ']');
    }

    // \g1, \g-1, \g{1}, \g{name} and \k{name} are \k<...> to Oniguruma.
    void reference() {
        const std::string_view after = rest_.substr(2);
        const bool has_braces = after.starts_with('{');
        const size_t size =
            has_braces ? after.find('}')
                       : std::min(after.find_first_not_of("0123456789", after.starts_with('-') ? 1 : 0), after.size());
        if (after.starts_with('<') || after.starts_with('\'')) return copy(2);
        if (is_in_bracket_ || size == 0 || size == std::string_view::npos) return refuse(take(2), " there");
        result_.text +=
            concat("\\k<", trim_spaces(has_braces ? after.substr(1, size - 1) : after.substr(0, size)), '>');
        take(2 + size + (has_braces ? 1 : 0));
    }

    std::string_view rest_;
    bool is_wide_;
    bool is_in_bracket_ = false;
    RespeltRegex result_;
};

}  // namespace

RespeltRegex respell_perl_escapes(std::string_view pattern, Encoding encoding) {
    return Respeller(pattern, encoding).run();
}

}  // namespace jitawk
