#include "frontend/parser.h"

namespace jitawk {

using ast::Expression;
using ast::Statement;

bool Parser::at_statement_end() const {
    return at(TokenKind::Semicolon) || at(TokenKind::Newline) || at(TokenKind::RightBrace) || at(TokenKind::End);
}

void Parser::end_statement() {
    if (!at_statement_end()) fail_expecting("';' or the end of the line");
    accept(TokenKind::Semicolon);
    skip_newlines();
}

Statement* Parser::block() {
    const Position start = expect(TokenKind::LeftBrace, "'{'").position;
    std::vector<Statement*> statements;
    for (skip_newlines(); !at(TokenKind::RightBrace) && !at(TokenKind::End);) statements.push_back(statement());
    expect(TokenKind::RightBrace, "'}'");
    return builder_.statement(StatementKind::Block, start, statements);
}

// Takes the statement's terminator and any blank lines after it.
Statement* Parser::statement() {
    const Nesting nesting(*this);
    Statement* result = nullptr;
    switch (token_.kind) {
    case TokenKind::If: return if_statement();
    case TokenKind::While: return while_statement();
    case TokenKind::For: return for_statement();
    case TokenKind::Do: result = do_statement(); break;
    case TokenKind::Switch: result = switch_statement(); break;
    case TokenKind::LeftBrace: result = block(); break;
    case TokenKind::Semicolon: result = builder_.statement(StatementKind::Block, advance().position); break;
    default: result = simple_statement(); end_statement();
    }
    skip_newlines();
    return result;
}

Statement* Parser::body() {
    skip_newlines();
    return statement();
}

Statement* Parser::loop_body() {
    ++open_loops_;
    Statement* result = body();
    --open_loops_;
    return result;
}

Expression* Parser::condition() {
    expect(TokenKind::LeftParenthesis, "'('");
    Expression* result = expression();
    expect(TokenKind::RightParenthesis, "')'");
    return result;
}

Statement* Parser::simple_statement() {
    switch (token_.kind) {
    case TokenKind::Print:
    case TokenKind::Printf: return print_statement();
    case TokenKind::Delete: return delete_statement();
    case TokenKind::Break: return jump_statement(StatementKind::Break);
    case TokenKind::Continue: return jump_statement(StatementKind::Continue);
    case TokenKind::Next: return jump_statement(StatementKind::Next);
    case TokenKind::NextFile: return jump_statement(StatementKind::NextFile);
    case TokenKind::Exit: return jump_statement(StatementKind::Exit);
    case TokenKind::Return: return jump_statement(StatementKind::Return);
    default:
        Statement* result = builder_.statement(StatementKind::Evaluate, token_.position);
        result->expression = expression();
        return result;
    }
}

Statement* Parser::print_statement() {
    const Token keyword = advance();
    Statement* result = builder_.statement(
        keyword.kind == TokenKind::Print ? StatementKind::Print : StatementKind::Printf, keyword.position);
    const auto at_redirection = [&] {
        return at(TokenKind::Greater) || at(TokenKind::Append) || at(TokenKind::Pipe) || at(TokenKind::PipeBoth);
    };
    print_start_ = token_.position.character;
    std::vector<Expression*> arguments;
    for (bool has_more = !at_statement_end() && !at_redirection() && !at(TokenKind::RightParenthesis); has_more;) {
        arguments.push_back(expression());
        has_more = accept(TokenKind::Comma);
        if (has_more) skip_newlines();
    }
    result->arguments = !arguments.empty() && arguments[0]->is(Kind::List) ? arguments[0]->operands
                                                                           : builder_.copy<Expression*>(arguments);
    if (at_redirection()) {
        const TokenKind symbol = advance().kind;
        result->redirection = symbol == TokenKind::Greater  ? Redirection::Write
                              : symbol == TokenKind::Append ? Redirection::Append
                              : symbol == TokenKind::Pipe   ? Redirection::ToCommand
                                                            : Redirection::Coprocess;
        result->expression = binary(Level::Concatenate);
    }
    print_start_ = nullptr;
    return result;
}

Statement* Parser::delete_statement() {
    Statement* result = builder_.statement(StatementKind::Delete, advance().position);
    const bool is_parenthesized = accept(TokenKind::LeftParenthesis);
    Expression* target = subscripted(variable());
    if (is_parenthesized) expect(TokenKind::RightParenthesis, "')'");
    result->arguments = target->is(Kind::Element) ? target->operands : builder_.copy<Expression*>({&target, 1});
    return result;
}

Statement* Parser::jump_statement(StatementKind kind) {
    const Token keyword = advance();
    const bool in_function = function_ != ast::kNone;
    const char* needs = nullptr;
    if (kind == StatementKind::Break && open_loops_ + open_switches_ == 0) needs = "a loop or a switch";
    if (kind == StatementKind::Continue && open_loops_ == 0) needs = "a loop";
    if (kind == StatementKind::Return && !in_function) needs = "a function";
    if (kind == StatementKind::Next && !in_function && unit_ != kMainUnit) needs = "a main rule";
    if (kind == StatementKind::NextFile && !in_function && unit_ != kMainUnit && unit_ != kBeginFileUnit)
        needs = "a main rule or BEGINFILE";
    if (needs != nullptr) fail(keyword.position, concat(keyword.text, " can be used only in ", needs));
    Statement* result = builder_.statement(kind, keyword.position);
    if ((kind == StatementKind::Exit || kind == StatementKind::Return) && !at_statement_end())
        result->expression = expression();
    return result;
}

Statement* Parser::if_statement() {
    const Position start = advance().position;
    Expression* test = condition();
    std::array<Statement*, 2> branches{body()};
    if (accept(TokenKind::Else)) branches[1] = body();
    return builder_.statement(StatementKind::If, start, std::span(branches).first(branches[1] != nullptr ? 2 : 1),
                              test);
}

Statement* Parser::while_statement() {
    const Position start = advance().position;
    Expression* test = condition();
    return builder_.statement(StatementKind::Loop, start,
                              std::array{loop_body(), builder_.statement(StatementKind::Block, start)}, test);
}

Statement* Parser::do_statement() {
    const Position start = advance().position;
    Statement* result = builder_.statement(StatementKind::DoWhile, start, std::array{loop_body()});
    expect(TokenKind::While, "'while'");
    result->expression = condition();
    accept(TokenKind::Semicolon);
    return result;
}

Statement* Parser::for_statement() {
    const Position start = advance().position;
    const auto clause = [&](TokenKind closer) {
        return at(closer) ? builder_.statement(StatementKind::Block, start) : simple_statement();
    };
    expect(TokenKind::LeftParenthesis, "'('");
    Statement* first = clause(TokenKind::Semicolon);
    Expression* head = first->is(StatementKind::Evaluate) ? first->expression : nullptr;
    if (head != nullptr && head->is(Kind::In) && head->operands.size() == 2 && accept(TokenKind::RightParenthesis)) {
        if (!(*head)[1].is(Kind::Variable) && !(*head)[1].is(Kind::Special))
            fail((*head)[1].position, "expected a variable");
        Statement* result = builder_.statement(StatementKind::ForIn, start, std::array{loop_body()});
        result->arguments = builder_.copy<Expression*>(std::array{head->operands[1], head->operands[0]});
        return result;
    }
    expect(TokenKind::Semicolon, "';'");
    skip_newlines();
    Expression* test = at(TokenKind::Semicolon) ? nullptr : expression();
    expect(TokenKind::Semicolon, "';'");
    skip_newlines();
    Statement* step = clause(TokenKind::RightParenthesis);
    expect(TokenKind::RightParenthesis, "')'");
    Statement* loop = builder_.statement(StatementKind::Loop, start, std::array{loop_body(), step}, test);
    return builder_.statement(StatementKind::Block, start, std::array{first, loop});
}

Statement* Parser::switch_statement() {
    const Position start = advance().position;
    Expression* subject = condition();
    skip_newlines();
    expect(TokenKind::LeftBrace, "'{'");
    skip_newlines();
    std::vector<Statement*> cases;
    ++open_switches_;
    while (at(TokenKind::Case) || at(TokenKind::Default)) cases.push_back(switch_case(cases));
    --open_switches_;
    expect(TokenKind::RightBrace, "'case', 'default' or '}'");
    return builder_.statement(StatementKind::Switch, start, cases, subject);
}

Statement* Parser::switch_case(std::span<Statement* const> earlier) {
    const Token keyword = advance();
    Expression* label = keyword.kind == TokenKind::Case ? unary() : nullptr;
    // Under -M, a sign is not folded into its number.
    const bool has_sign = label != nullptr && (label->is(Kind::Negate) || label->is(Kind::ToNumber));
    if (label != nullptr && (has_sign ? !(*label)[0].is(Kind::Number) : label->kind > Kind::TypedRegex))
        fail(label->position, "expected a number, a string or a regex");
    for (const Statement* other : earlier) {
        if (label == nullptr || other->expression == nullptr ? label == other->expression
                                                             : ast::is_same(*label, *other->expression)) {
            fail(keyword.position, "the switch already has this case");
        }
    }
    expect(TokenKind::Colon, "':'");
    skip_newlines();
    std::vector<Statement*> statements;
    while (!at(TokenKind::Case) && !at(TokenKind::Default) && !at(TokenKind::RightBrace) && !at(TokenKind::End))
        statements.push_back(statement());
    return builder_.statement(StatementKind::Case, keyword.position, statements, label);
}

}  // namespace jitawk
