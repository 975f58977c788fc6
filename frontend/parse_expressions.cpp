#include "frontend/parser.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;

Operator operator_of(TokenKind token) {
    switch (token) {
    case TokenKind::Plus:
    case TokenKind::AddAssign: return Operator::Add;
    case TokenKind::Minus:
    case TokenKind::SubtractAssign: return Operator::Subtract;
    case TokenKind::Star:
    case TokenKind::MultiplyAssign: return Operator::Multiply;
    case TokenKind::Slash:
    case TokenKind::DivideAssign: return Operator::Divide;
    case TokenKind::Percent:
    case TokenKind::ModuloAssign: return Operator::Modulo;
    case TokenKind::Caret:
    case TokenKind::PowerAssign: return Operator::Power;
    case TokenKind::Less: return Operator::Less;
    case TokenKind::LessEqual: return Operator::LessEqual;
    case TokenKind::Equal: return Operator::Equal;
    case TokenKind::NotEqual: return Operator::NotEqual;
    case TokenKind::Greater: return Operator::Greater;
    case TokenKind::GreaterEqual: return Operator::GreaterEqual;
    default: return Operator::None;
    }
}

Expression* with_operator(Operator operation, Expression* expression) {
    expression->operation = operation;
    return expression;
}

Expression* with_symbol(uint32_t symbol, Expression* expression) {
    expression->symbol = symbol;
    return expression;
}

}  // namespace

Expression* Parser::expression() { return binary(Level::Conditional); }

// How tightly the current token binds as a binary operator, if it is one here.
std::optional<Parser::Level> Parser::operator_level() const {
    using enum TokenKind;
    switch (token_.kind) {
    case Question: return Level::Conditional;
    case Or: return Level::Or;
    case And: return Level::And;
    case In: return Level::In;
    case Tilde:
    case NotTilde: return Level::Match;
    case Greater: return print_start_ != nullptr ? std::nullopt : std::optional(Level::Compare);
    case Less:
    case LessEqual:
    case Equal:
    case NotEqual:
    case GreaterEqual: return Level::Compare;
    case Pipe:
    case PipeBoth: return peek() == Getline ? std::optional(Level::Pipe) : std::nullopt;
    case Number:
    case String:
    case Name:
    case CalledName:
    case LeftParenthesis:
    case Dollar:
    case Not:
    case At:
    case Increment:
    case Decrement:
    case Getline: return Level::Concatenate;
    case Plus:
    case Minus: return Level::Add;
    case Star:
    case Slash:
    case Percent: return Level::Multiply;
    case Caret: return Level::Power;
    default: return std::nullopt;
    }
}

Expression* Parser::binary(Level least) {
    Nesting nesting(*this);
    Expression* left = unary();
    for (auto level = operator_level(); level && *level >= least; level = operator_level()) {
        nesting.deepen();
        if (level == Level::Compare && left->is(Kind::Compare) && !left->is_parenthesized)
            fail(token_.position, "comparisons cannot be chained");
        left = operation(*level, left);
    }
    return left;
}

Expression* Parser::operation(Level level, Expression* left) {
    if (level == Level::Concatenate) return concatenation(left);
    if (level == Level::In) return membership({&left, 1});
    const Token symbol = advance();
    const auto make = [&](Kind kind, Level right) {
        return with_operator(operator_of(symbol.kind),
                             builder_.expression(kind, symbol.position, {left, binary(right)}));
    };
    if (level <= Level::And) skip_newlines();
    switch (level) {
    case Level::Conditional: {
        Expression* chosen = expression();
        skip_newlines();
        expect(TokenKind::Colon, "':'");
        skip_newlines();
        return builder_.expression(Kind::Conditional, symbol.position, {left, chosen, expression()});
    }
    case Level::Or: return make(Kind::Or, Level::And);
    case Level::And: return make(Kind::And, Level::In);
    case Level::Match: {
        Expression* match = make(Kind::Match, Level::Compare);
        return symbol.kind == TokenKind::Tilde ? match : builder_.expression(Kind::Not, symbol.position, {match});
    }
    case Level::Compare: return make(Kind::Compare, Level::Pipe);
    case Level::Pipe:
        return getline(left, symbol.kind == TokenKind::Pipe ? Redirection::FromCommand : Redirection::Coprocess);
    case Level::Add: return make(Kind::Arithmetic, Level::Multiply);
    default:
        Expression* result = make(Kind::Arithmetic, Level::Unary);
        const bool divides = result->operation == Operator::Divide || result->operation == Operator::Modulo;
        const Expression& divisor = (*result)[1];
        if (divides && divisor.is(Kind::Number) && !divisor.is_parenthesized && divisor.number == 0 &&
            divisor.text.empty())
            fail(symbol.position, "division by zero");
        return result;
    }
}

Expression* Parser::concatenation(Expression* first) {
    std::vector parts{first};
    while (operator_level() == Level::Concatenate) parts.push_back(binary(Level::Add));
    return builder_.expression(Kind::Concatenate, first->position, parts);
}

Expression* Parser::membership(std::span<Expression* const> subscripts) {
    const Position position = advance().position;
    std::vector operands{subscripted(variable())};
    operands.insert(operands.end(), subscripts.begin(), subscripts.end());
    return builder_.expression(Kind::In, position, operands);
}

Expression* Parser::unary() {
    if (!at(TokenKind::Not) && !at(TokenKind::Minus) && !at(TokenKind::Plus)) return postfix();
    const Token symbol = advance();
    Expression* operand = binary(Level::Unary);
    if (symbol.kind == TokenKind::Not) return builder_.expression(Kind::Not, symbol.position, {operand});
    if (!operand->is(Kind::Number) || builder_.options.big_numbers)
        return builder_.expression(symbol.kind == TokenKind::Minus ? Kind::Negate : Kind::ToNumber, symbol.position,
                                   {operand});
    return builder_.number(symbol.position, symbol.kind == TokenKind::Minus ? -operand->number : operand->number);
}

// An assignment binds to the nearest target on its left, as in `a && b = 1`.
Expression* Parser::postfix() {
    Expression* operand = primary();
    if (!operand->is_assignable()) return operand;
    if (at(TokenKind::Increment) || at(TokenKind::Decrement)) {
        Expression* result = builder_.expression(Kind::PostIncrement, token_.position, {operand});
        result->number = advance().kind == TokenKind::Increment ? 1 : -1;
        return result;
    }
    if (token_.kind < TokenKind::Assign || token_.kind > TokenKind::PowerAssign) return operand;
    const Token symbol = advance();
    return with_operator(operator_of(symbol.kind),
                         builder_.expression(Kind::Assign, symbol.position, {operand, expression()}));
}

Expression* Parser::require_assignable(Expression* target) {
    if (!target->is_assignable()) fail(target->position, "expected a variable, field or element");
    return target;
}

Expression* Parser::increment() {
    const Token symbol = advance();
    Expression* step = builder_.number(symbol.position, symbol.kind == TokenKind::Increment ? 1 : -1);
    return with_operator(Operator::Add,
                         builder_.expression(Kind::Assign, symbol.position, {require_assignable(primary()), step}));
}

Expression* Parser::primary() {
    const Nesting nesting(*this);
    const Token first = token_;
    switch (first.kind) {
    case TokenKind::Number: return builder_.number(advance());
    case TokenKind::String: {
        Expression* result = builder_.string(first.position, first.text);
        advance();
        return result;
    }
    case TokenKind::Slash:
    case TokenKind::DivideAssign: return regex(Kind::Regex);
    case TokenKind::LeftParenthesis: return grouping();
    case TokenKind::Dollar: return field();
    case TokenKind::Increment:
    case TokenKind::Decrement: return increment();
    case TokenKind::At: return after_at_sign();
    case TokenKind::Getline: return getline(nullptr, Redirection::FromFile);
    case TokenKind::CalledName: return call();
    case TokenKind::Name: return builtin_named(first) != nullptr ? call() : subscripted(variable());
    default: fail_expecting("an expression"); return builder_.number(first.position, 0);
    }
}

Expression* Parser::regex(Kind kind) {
    const Token token = token_ = lexer_.regex_from(token_);
    if (at(TokenKind::Invalid)) fail(token.position, std::string(token.text));
    Expression* result = builder_.regex(kind, token.position, at(TokenKind::Regex) ? token.text : "");
    advance();
    return result;
}

// Takes the opening bracket too.
std::vector<Expression*> Parser::expression_list(TokenKind closer, std::string_view description) {
    const char* outer_print = std::exchange(print_start_, nullptr);
    advance();
    std::vector<Expression*> list;
    for (bool has_more = !at(closer); has_more;) {
        list.push_back(expression());
        has_more = accept(TokenKind::Comma);
        if (has_more) skip_newlines();
    }
    expect(closer, description);
    print_start_ = outer_print;
    return list;
}

Expression* Parser::grouping() {
    const Position start = token_.position;
    const std::vector<Expression*> list = expression_list(TokenKind::RightParenthesis, "')'");
    if (list.size() == 1) {
        Expression* inner = list[0]->is(Kind::Regex)
                                ? builder_.expression(Kind::Match, start, {builder_.record(start), list[0]})
                                : list[0];
        inner->is_parenthesized = true;
        return inner;
    }
    if (list.empty()) fail(start, "expected an expression between the parentheses");
    if (at(TokenKind::In)) return membership(list);
    if (start.character != print_start_ || operator_level() || at(TokenKind::Comma))
        fail_expecting("'in' after a list in parentheses", "; a call needs '(' right after the name");
    return builder_.expression(Kind::List, start, list);
}

Expression* Parser::field() {
    const Position start = advance().position;
    return builder_.expression(Kind::Field, start, {field_operand()});
}

// $ binds tighter than anything after its operand, except that in $$i++ the inner field takes the ++.
Expression* Parser::field_operand() {
    const Nesting nesting(*this);
    if (at(TokenKind::Not) || at(TokenKind::Minus) || at(TokenKind::Plus)) return unary();
    const bool is_field = at(TokenKind::Dollar);
    Expression* operand = primary();
    if (!is_field || (!at(TokenKind::Increment) && !at(TokenKind::Decrement))) return operand;
    Expression* result = builder_.expression(Kind::PostIncrement, token_.position, {operand});
    result->number = advance().kind == TokenKind::Increment ? 1 : -1;
    return result;
}

Expression* Parser::variable() {
    const Token name = at(TokenKind::CalledName) ? advance() : expect(TokenKind::Name, "a variable's name");
    if (builder_.has_error()) return builder_.number(name.position, 0);
    const uint32_t parameter = find_parameter(name.text);
    if (parameter != ast::kNone) return with_symbol(parameter, builder_.expression(Kind::Variable, name.position));
    const std::string_view full_name = qualify(name);
    if (const auto special = find_special(full_name, builder_.options.has_extensions())) {
        return with_symbol(static_cast<uint32_t>(*special), builder_.expression(Kind::Special, name.position));
    }
    return with_symbol(builder_.global(full_name, name.position), builder_.expression(Kind::Variable, name.position));
}

Expression* Parser::subscripted(Expression* array) {
    Nesting nesting(*this);
    while (at(TokenKind::LeftBracket)) {
        nesting.deepen();
        const Position bracket = token_.position;
        if (array->is(Kind::Element) && !builder_.options.has_extensions())
            fail(bracket, "arrays of arrays are a gawk extension");
        std::vector<Expression*> operands = expression_list(TokenKind::RightBracket, "']'");
        if (operands.empty()) fail(bracket, "expected a subscript between the brackets");
        operands.insert(operands.begin(), array);
        array = builder_.expression(Kind::Element, array->position, operands);
    }
    return array;
}

Expression* Parser::call() {
    const Builtin* builtin = builtin_named(token_);
    const Token name = advance();
    if (builtin != nullptr && builtin->name == "length" && !at(TokenKind::LeftParenthesis))
        return builder_.builtin_call(*builtin, name.position, {});
    if (!at(TokenKind::LeftParenthesis)) fail_expecting(concat("'(' after ", name.text));
    if (builtin == nullptr && find_parameter(name.text) != ast::kNone && builder_.options.posix) {
        fail(name.position, concat(in_quotes(name.text), " is a parameter, not a function"));
    }
    std::vector<Expression*> arguments = expression_list(TokenKind::RightParenthesis, "',' or ')'");
    if (builtin != nullptr) return builder_.builtin_call(*builtin, name.position, std::move(arguments));
    Expression* result = with_symbol(builder_.function(qualify(name), name.position),
                                     builder_.expression(Kind::Call, name.position, arguments));
    builder_.calls.push_back(result);
    return result;
}

Expression* Parser::after_at_sign() {
    const Position start = advance().position;
    if (at(TokenKind::Slash) || at(TokenKind::DivideAssign)) return regex(Kind::TypedRegex);
    if (at(TokenKind::String)) {
        const uint32_t column = builder_.column(primary()->text);
        return builder_.expression(Kind::Field, start,
                                   {with_symbol(column, builder_.expression(Kind::ColumnNumber, start))});
    }
    if (at(TokenKind::LeftParenthesis)) {
        const std::vector<Expression*> names = expression_list(TokenKind::RightParenthesis, "')'");
        if (names.size() != 1) fail(start, "@() takes one expression, which gives a column's name");
        return builder_.expression(Kind::Field, start, {builder_.expression(Kind::NamedColumn, start, names)});
    }
    if (!at(TokenKind::CalledName)) fail_expecting("a call, a regex or a column's name after '@'");
    Expression* name = variable();
    std::vector<Expression*> operands = expression_list(TokenKind::RightParenthesis, "',' or ')'");
    operands.insert(operands.begin(), name);
    return builder_.expression(Kind::IndirectCall, start, operands);
}

Expression* Parser::getline(Expression* command, Redirection how) {
    const Position start = advance().position;
    std::vector<Expression*> operands;
    const bool has_target = at(TokenKind::Dollar) || (at(TokenKind::Name) && builtin_named(token_) == nullptr);
    if (has_target) operands.push_back(require_assignable(primary()));
    Expression* source = command != nullptr ? command : accept(TokenKind::Less) ? binary(Level::Add) : nullptr;
    if (source == nullptr) return builder_.expression(Kind::GetlineMain, start, operands);
    operands.insert(operands.begin(), source);
    return with_symbol(static_cast<uint32_t>(how), builder_.expression(Kind::GetlineFrom, start, operands));
}

}  // namespace jitawk
