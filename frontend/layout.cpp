#include "frontend/layout.h"

#include "frontend/lexer.h"
#include "runtime/text/escapes.h"

namespace jitawk {
namespace {

bool is_among(TokenKind kind, std::initializer_list<TokenKind> kinds) { return std::ranges::count(kinds, kind) > 0; }

// Copies tokens, and puts the spaces and comments between them.
class TokenCopier {
public:
    using enum TokenKind;

    TokenCopier(const SourceText& source, const RunOptions& options)
        : lexer_(source, options), read_to_(source.text.data()) {
        drop();
    }

    bool at(TokenKind kind) const { return token_.kind == kind; }
    std::string_view text() const { return token_.text; }
    TokenKind last() const { return last_; }
    bool follows_line_end() const { return !line_ends_.empty(); }
    bool follows_comment() const { return !std::ranges::all_of(line_ends_, &std::string_view::empty); }
    bool is_at_line_start() const { return is_placed_; }
    std::string take_result() { return std::move(result_); }

    // Goes on to the next token. The comments before this one wait.
    void drop() {
        do {
            token_ = lexer_.next();
            gap_ = {read_to_, token_.position.character};
            read_to_ = token_.text.data() + token_.text.size() + (at(String) ? 1 : 0);
            const std::string_view comment = trim_spaces(gap_.substr(std::min(gap_.find('#'), gap_.size())));
            if (at(Newline) || at(End)) line_ends_.push_back(comment);
        } while (at(Newline));
    }

    // The next token begins a statement or a rule, at `depth`. At most one blank line stays before it or any comment.
    void begin_line(size_t depth, bool wants_blank_line = false) {
        for (bool is_own_line = result_.empty(); const std::string_view comment : std::exchange(line_ends_, {})) {
            if (!comment.empty() && is_own_line)
                new_line(at(RightBrace) ? depth + 1 : depth, std::exchange(wants_blank_line, false));
            if (!comment.empty()) result_ += concat(is_own_line ? "" : "  ", comment);
            wants_blank_line |= comment.empty() && is_own_line && (last_ != LeftBrace || !result_.ends_with('{'));
            is_own_line = true;
        }
        new_line(depth, wants_blank_line && !at(RightBrace) && !at(End));
        depth_ = depth;
        stay_on_line();
    }

    // The next token begins a part of a statement, such as `else`, on the same line.
    void continue_line(std::string_view space = " ") {
        result_ += space;
        line_ends_.clear();
        stay_on_line();
    }

    // A line that was broken within a statement stays so.
    void copy(bool keeps_wide_gap = false) {
        if (!follows_operand_ && (at(Slash) || at(DivideAssign))) read_regex();
        const bool is_prefix = is_prefix_operator();
        if (follows_line_end() || (!is_placed_ && contains(gap_, '\n'))) {
            break_line();
        } else if (keeps_wide_gap && at(Name) && (gap_.size() > 1 || gap_ == "\t")) {
            result_ += "    ";
        } else if (!is_placed_ && needs_space(is_prefix)) {
            result_ += ' ';
        }
        result_.append(token_.position.character - (gap_.ends_with('_') ? 1 : 0), read_to_);
        follows_operand_ = !is_prefix && is_among(token_.kind, {Number, String, Regex, Name, Getline, RightParenthesis,
                                                                RightBracket, Increment, Decrement});
        follows_prefix_ = is_prefix;
        is_placed_ = false;
        last_ = token_.kind;
        drop();
    }

private:
    void stay_on_line() {
        is_placed_ = true;
        follows_operand_ = false;
    }

    void new_line(size_t depth, bool is_after_blank_line) {
        constexpr size_t kDeepestIndent = 64;  // Or the text could grow with the square of the program.
        if (!result_.empty()) result_ += is_after_blank_line ? "\n\n" : "\n";
        result_.append(std::min(depth, kDeepestIndent), '\t');
    }

    void break_line() {
        if (!follows_line_end()) result_ += " \\";
        begin_line(depth_ + 1);
        --depth_;
    }

    void read_regex() {
        token_ = lexer_.regex_from(token_);
        read_to_ = token_.text.data() + token_.text.size() + 1;
    }

    // Whether ++ in `$1 ++ x` is one depends on more than the last token, so there it goes by the typing.
    bool is_prefix_operator() const {
        if (at(Plus) || at(Minus)) return !follows_operand_;
        if (!at(Increment) && !at(Decrement)) return at(Not) || at(Dollar) || at(At);
        return !follows_operand_ || (!is_among(last_, {Name, RightBracket}) && !gap_.empty());
    }

    bool needs_space(bool is_prefix) const {
        if (is_among(last_, {Plus, Minus}) && token_.position.character[0] == result_.back()) return true;
        if (at(Increment) || at(Decrement) ? !is_prefix : follows_prefix_) return false;
        if (at(LeftParenthesis) && is_among(last_, {Print, Printf})) return !gap_.empty();
        return !follows_prefix_ && !is_among(last_, {LeftParenthesis, LeftBracket, CalledName}) &&
               !is_among(token_.kind, {RightParenthesis, LeftBracket, RightBracket, Comma, Semicolon});
    }

    Lexer lexer_;
    Token token_;
    const char* read_to_;
    std::string_view gap_;                     // What was typed before the token, on its line.
    std::vector<std::string_view> line_ends_;  // Before the token: each one's comment, or nothing.
    std::string result_;
    size_t depth_ = 0;  // Of the statement.
    TokenKind last_ = End;
    bool is_placed_ = true;
    bool follows_operand_ = false;
    bool follows_prefix_ = false;
};

// Follows the grammar of statements. The source is known to be valid, and expressions need only be copied.
class Layout : TokenCopier {
public:
    using TokenCopier::TokenCopier;

    std::string run(bool is_followed) {
        for (drop_semicolons(); !at(End); drop_semicolons()) item();
        begin_line(0, last() == RightBrace);
        return take_result() + (is_followed && has_namespace_ ? "\n@namespace \"awk\"\n" : "");
    }

private:
    void drop_semicolons() {
        while (at(Semicolon)) drop();
    }

    void item() {
        begin_line(0, last() == RightBrace);
        if (at(Function)) return function();
        if (at(At)) directive_or_pattern();
        copy_expression();
        if (at(LeftBrace) && !follows_line_end()) attached_block(0);
    }

    void directive_or_pattern() {
        copy();
        if (!at(Name) || text() != "namespace") return;
        copy();
        has_namespace_ = text() != "awk";
    }

    // By custom, a wide gap sets the local variables apart.
    void function() {
        copy();
        copy();
        continue_line("");
        while (!at(RightParenthesis)) copy(true);
        copy();
        attached_block(0);
    }

    void copy_parenthesized() {
        copy();
        for (int open = 1; open > 0; copy()) open += at(LeftParenthesis) ? 1 : at(RightParenthesis) ? -1 : 0;
    }

    void copy_expression() {
        const auto may_go_on = [&] { return at(Colon) || is_among(last(), {Comma, And, Or, Question, Colon}); };
        while (!at(End) && !at(Semicolon) && !at(LeftBrace) && !at(RightBrace) && (!follows_line_end() || may_go_on()))
            copy();
    }

    // A comment keeps the next token from joining the line.
    void attach(size_t depth, bool may_join = true) {
        if (!may_join || follows_comment()) return begin_line(depth);
        continue_line();
    }

    void attached_block(size_t depth) {
        if (!is_at_line_start()) attach(depth);
        block(depth);
    }

    void block(size_t depth) {
        copy();
        while (!at(RightBrace)) statement(depth + 1);
        begin_line(depth);
        copy();
    }

    void body(size_t depth) {
        if (at(LeftBrace)) return attached_block(depth);
        statement(depth + 1);
    }

    void statement(size_t depth) {
        if (at(Case) || at(Default)) return label(depth - 1);
        if (at(Semicolon) && last() == RightBrace && !follows_line_end()) {
            continue_line("");
        } else {
            begin_line(depth);
        }
        rest_of_statement(depth);
    }

    void rest_of_statement(size_t depth) {
        if (at(Semicolon)) return copy();
        if (at(LeftBrace)) return block(depth);
        if (at(If) || at(While) || at(For) || at(Switch)) return controlled(depth);
        if (at(Do)) {
            copy();
            body(depth);
            attach(depth, last() == RightBrace);
            copy();
            copy_parenthesized();
        } else {
            copy_expression();
        }
        if (at(Semicolon) && !follows_line_end()) drop();
    }

    void controlled(size_t depth) {
        const bool is_if = at(If);
        copy();
        copy_parenthesized();
        const bool has_braces = at(LeftBrace);
        body(depth);
        if (!is_if || !at(Else)) return;
        attach(depth, has_braces);
        copy();
        if (!at(If) || follows_comment()) return body(depth);
        continue_line();
        controlled(depth);
    }

    void label(size_t depth) {
        begin_line(depth);
        while (!at(Colon)) copy();
        continue_line("");
        copy();
    }

    bool has_namespace_ = false;
};

}  // namespace

std::string lay_out(const ast::Program& program, std::span<const ProgramPart> parts, const RunOptions& options) {
    using enum ProgramPart::Origin;
    std::string text;
    for (auto source = program.given_sources.begin(); const ProgramPart& part : parts) {
        const std::string piece =
            part.origin == Text || part.origin == File
                ? Layout(program.sources.all()[*source++], options).run(&part != &parts.back())
                : concat(part.origin == Include ? "@include \"" : "@load \"", spell_portably(part.value), "\"\n");
        text += concat(text.empty() || piece.empty() ? "" : "\n", piece);
    }
    return text;
}

}  // namespace jitawk
