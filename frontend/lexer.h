#pragma once

#include "frontend/sources.h"
#include "runtime/program/options.h"

namespace jitawk {

enum class TokenKind : uint8_t {
    // clang-format off
    End, Invalid, Newline, Number, String, Regex, Name, CalledName,
    LeftBrace, RightBrace, LeftParenthesis, RightParenthesis, LeftBracket, RightBracket, Semicolon, Comma,
    Plus, Minus, Star, Slash, Percent, Caret, Not, Question, Colon, Tilde, NotTilde, Dollar, At,
    Less, LessEqual, Equal, NotEqual, Greater, GreaterEqual, Append, Pipe, PipeBoth, And, Or, Increment, Decrement,
    Assign, AddAssign, SubtractAssign, MultiplyAssign, DivideAssign, ModuloAssign, PowerAssign,
    Begin, EndRule, BeginFile, EndFile, Function, If, Else, While, For, Do, Break, Continue, Next, NextFile, Exit,
    Return, Delete, In, Getline, Print, Printf, Switch, Case, Default,
    // clang-format on
};

struct Token {
    TokenKind kind = TokenKind::End;
    Position position;
    // For a string or regex, what is between the delimiters. For Invalid, what is wrong.
    std::string_view text;
    double number = 0;
};

// Gives one token at a time. Copying a lexer is the way to look ahead.
class Lexer {
public:
    Lexer(const SourceText& source, const RunOptions& options)
        : rest_(source.text), line_(source.first_line), options_(&options) {}

    Token next();
    // Only the parser knows that a slash begins a regex; this reads on from that token.
    Token regex_from(const Token& slash);

private:
    void skip_blanks();
    Token make(TokenKind kind, size_t size);
    Token invalid(std::string_view problem) const { return {TokenKind::Invalid, {rest_.data(), line_}, problem}; }
    Token delimited(TokenKind kind, size_t closer);
    Token number();
    Token word();
    Token string();
    Token punctuation();

    std::string_view rest_;
    uint32_t line_;
    TokenKind last_kind_ = TokenKind::End;
    const RunOptions* options_;
};

bool is_keyword(std::string_view word);

// `regex` begins with a bracket. Returns the offset of the one that closes it, or of the end of the line or the text.
size_t find_bracket_end(std::string_view regex);

}  // namespace jitawk
