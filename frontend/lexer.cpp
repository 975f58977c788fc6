#include "frontend/lexer.h"

#include <algorithm>

#include "runtime/support/strings.h"
#include "runtime/text/number_parse.h"

namespace jitawk {
namespace {

using enum TokenKind;

enum class Standard : uint8_t { Posix, Common, Gawk };

struct Spelling {
    std::string_view name;
    TokenKind kind;
    Standard standard = Standard::Posix;
};

// clang-format off
constexpr Spelling kKeywords[] = {
    {"BEGIN", Begin}, {"BEGINFILE", BeginFile, Standard::Gawk}, {"END", EndRule}, {"ENDFILE", EndFile, Standard::Gawk},
    {"break", Break}, {"case", Case, Standard::Gawk}, {"continue", Continue}, {"default", Default, Standard::Gawk},
    {"delete", Delete}, {"do", Do}, {"else", Else}, {"exit", Exit}, {"for", For}, {"func", Function, Standard::Common},
    {"function", Function}, {"getline", Getline}, {"if", If}, {"in", In}, {"next", Next}, {"nextfile", NextFile},
    {"print", Print}, {"printf", Printf}, {"return", Return}, {"switch", Switch, Standard::Gawk}, {"while", While},
};

// Sorted by first character; among those, the longest comes first.
constexpr Spelling kPunctuation[] = {
    {"\n", Newline}, {"!=", NotEqual}, {"!~", NotTilde}, {"!", Not}, {"$", Dollar}, {"%=", ModuloAssign}, {"%", Percent},
    {"&&", And}, {"(", LeftParenthesis}, {")", RightParenthesis}, {"**=", PowerAssign, Standard::Common},
    {"**", Caret, Standard::Common}, {"*=", MultiplyAssign}, {"*", Star}, {"++", Increment}, {"+=", AddAssign},
    {"+", Plus}, {",", Comma}, {"--", Decrement}, {"-=", SubtractAssign}, {"-", Minus}, {"/=", DivideAssign},
    {"/", Slash}, {":", Colon}, {";", Semicolon}, {"<=", LessEqual}, {"<", Less}, {"==", Equal}, {"=", Assign},
    {">=", GreaterEqual}, {">>", Append}, {">", Greater}, {"?", Question}, {"@", At, Standard::Gawk},
    {"[", LeftBracket}, {"]", RightBracket}, {"^=", PowerAssign}, {"^", Caret}, {"{", LeftBrace}, {"||", Or},
    {"|&", PipeBoth, Standard::Gawk}, {"|", Pipe}, {"}", RightBrace}, {"~", Tilde},
};
// clang-format on

// For each byte, the first row that could begin with it.
template <size_t Count>
constexpr std::array<uint8_t, 256> index_by_first_byte(const Spelling (&rows)[Count]) {
    std::array<uint8_t, 256> index{};
    index.fill(Count);
    for (size_t row = Count; row-- > 0;)
        index[static_cast<uint8_t>(rows[row].name.front())] = static_cast<uint8_t>(row);
    return index;
}

template <const auto& Rows, typename Fits>
const Spelling* find_spelling(std::string_view text, Fits fits) {
    static constexpr auto kIndex = index_by_first_byte(Rows);
    for (const Spelling& row : std::span(Rows).subspan(kIndex[static_cast<uint8_t>(text.front())])) {
        if (row.name.front() != text.front()) break;
        if (fits(row)) return &row;
    }
    return nullptr;
}

bool is_allowed(const Spelling& spelling, const RunOptions& options) {
    return spelling.standard == Standard::Posix ||
           (spelling.standard == Standard::Common ? !options.posix : options.has_extensions());
}

template <typename Fits>
size_t skip_while(std::string_view text, size_t position, Fits fits) {
    while (position < text.size() && fits(text[position])) ++position;
    return position;
}

// The offset of the slash that ends a regex, or of the line end that cuts it short.
size_t find_regex_end(std::string_view text) {
    for (size_t index = 1; index < text.size(); ++index) {
        if (text[index] == '[') index += find_bracket_end(text.substr(index));
        if (index == text.size() || text[index] == '\n' || text[index] == '/') return index;
        if (text[index] == '\\') ++index;
    }
    return text.size();
}

}  // namespace

size_t find_bracket_end(std::string_view regex) {
    const size_t first_member = regex.starts_with("[^") ? 2 : 1;
    for (size_t index = first_member; index < regex.size(); ++index) {
        if (regex[index] == '\n' || (regex[index] == ']' && index > first_member)) return index;
        if (regex[index] == '\\') {
            ++index;
        } else if (regex.substr(index).starts_with("[:")) {
            const size_t name_end = skip_while(regex, index + 2, is_lower);
            if (regex.substr(name_end).starts_with(":]")) index = name_end + 1;
        }
    }
    return regex.size();
}

bool is_keyword(std::string_view word) { return find_named(kKeywords, word) != nullptr; }

void Lexer::skip_blanks() {
    while (true) {
        rest_.remove_prefix(
            skip_while(rest_, 0, [](char byte) { return byte == ' ' || byte == '\t' || byte == '\r'; }));
        if (rest_.starts_with('#')) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
        if (!rest_.starts_with("\\\n")) return;
        rest_.remove_prefix(2);
        ++line_;
    }
}

Token Lexer::make(TokenKind kind, size_t size) {
    const Token token{kind, {rest_.data(), line_}, rest_.substr(0, size)};
    rest_.remove_prefix(size);
    last_kind_ = kind;
    return token;
}

Token Lexer::next() {
    skip_blanks();
    if (rest_.empty()) return make(End, 0);
    const char first = rest_.front();
    // _"text" marks a string for translation, which leaves it as it is.
    if (rest_.starts_with("_\"") && options_->has_extensions() && last_kind_ != Dollar) rest_.remove_prefix(1);
    if (rest_.front() == '"') return string();
    if (is_name_start(first)) return word();
    if (is_digit(first) || (first == '.' && rest_.size() > 1 && is_digit(rest_[1]))) return number();
    return punctuation();
}

Token Lexer::number() {
    const auto is_hex_digit = [](char byte) { return digit_value(byte) < 16; };
    size_t end = 0;
    if (options_->has_extensions() && (rest_.starts_with("0x") || rest_.starts_with("0X")) &&
        skip_while(rest_, 2, is_hex_digit) > 2) {
        end = skip_while(rest_, 2, is_hex_digit);
    } else {
        end = skip_while(rest_, 0, is_digit);
        if (rest_.substr(end).starts_with('.')) end = skip_while(rest_, end + 1, is_digit);
        if (end + 1 < rest_.size() && ascii_lower(rest_[end]) == 'e') {
            const size_t digits = end + (rest_[end + 1] == '+' || rest_[end + 1] == '-' ? 2 : 1);
            if (skip_while(rest_, digits, is_digit) > digits) end = skip_while(rest_, digits, is_digit);
        }
    }
    Token token = make(Number, end);
    token.number = parse_number(token.text, {.non_decimal = options_->has_extensions()}).value;
    return token;
}

Token Lexer::word() {
    size_t end = skip_while(rest_, 0, is_name_part);
    if (options_->has_extensions() && rest_.substr(end).starts_with("::")) {
        if (end + 2 == rest_.size() || !is_name_start(rest_[end + 2])) return invalid("a name must follow '::'");
        end = skip_while(rest_, end + 2, is_name_part);
    }
    const std::string_view name = rest_.substr(0, end);
    const Spelling* keyword = find_spelling<kKeywords>(
        name, [&](const Spelling& row) { return row.name == name && is_allowed(row, *options_); });
    return make(keyword != nullptr ? keyword->kind : rest_.substr(end).starts_with('(') ? CalledName : Name, end);
}

Token Lexer::delimited(TokenKind kind, size_t closer) {
    Token token = make(kind, closer + 1);
    token.text = token.text.substr(1, closer - 1);
    line_ += static_cast<uint32_t>(std::ranges::count(token.text, '\n'));
    return token;
}

Token Lexer::string() {
    for (size_t index = 1; index < rest_.size() && rest_[index] != '\n'; ++index) {
        if (rest_[index] == '"') return delimited(String, index);
        if (rest_[index] == '\\') ++index;
    }
    return invalid("this string is not closed on its line");
}

Token Lexer::regex_from(const Token& slash) {
    rest_ = {slash.text.data(), rest_.data() + rest_.size()};
    const size_t end = find_regex_end(rest_);
    return end < rest_.size() && rest_[end] == '/' ? delimited(TokenKind::Regex, end)
                                                   : invalid("this regex is not closed on its line");
}

Token Lexer::punctuation() {
    const Spelling* spelling = find_spelling<kPunctuation>(
        rest_, [&](const Spelling& row) { return rest_.starts_with(row.name) && is_allowed(row, *options_); });
    if (spelling == nullptr)
        return invalid(rest_.front() == '\\' ? "a backslash must be the last character of its line"
                                             : "this character is not valid here");
    const Token token = make(spelling->kind, spelling->name.size());
    if (token.kind == Newline) ++line_;
    return token;
}

}  // namespace jitawk
