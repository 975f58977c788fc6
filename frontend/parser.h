// Recursive descent over one source. Methods are named for the grammar's rules.
//
// After an error the token stream ends, so every rule unwinds by itself and none checks for failure.
#pragma once

#include "frontend/lexer.h"
#include "frontend/tree_builder.h"

namespace jitawk {

// Loads and parses one part of the program.
void parse_part(TreeBuilder& builder, const ProgramPart& part, Position where);

class Parser {
public:
    Parser(TreeBuilder& builder, const SourceText& source, std::string_view name_space)
        : builder_(builder), lexer_(source, builder.options), namespace_(name_space) {
        advance();
    }

    void program();

private:
    using Expression = ast::Expression;
    using Statement = ast::Statement;
    using Kind = Expression::Kind;
    using StatementKind = Statement::Kind;

    enum class Level : uint8_t {
        Conditional,
        Or,
        And,
        In,
        Match,
        Compare,
        Pipe,
        Concatenate,
        Add,
        Multiply,
        Unary,
        Power
    };

    // Counts towards the limit on nesting while it lives.
    class Nesting {
    public:
        explicit Nesting(Parser& parser) : parser_(parser), outer_(parser.depth_) { deepen(); }
        Nesting(const Nesting&) = delete;
        Nesting& operator=(const Nesting&) = delete;
        ~Nesting() { parser_.depth_ = outer_; }
        void deepen();

    private:
        Parser& parser_;
        size_t outer_;
    };

    // parser.cpp: tokens, names and top-level items
    Token advance();
    bool at(TokenKind kind) const { return token_.kind == kind; }
    bool accept(TokenKind kind);
    Token expect(TokenKind kind, std::string_view description);
    TokenKind peek() const { return Lexer(lexer_).next().kind; }
    void skip_newlines();
    void fail(Position position, std::string message);
    void fail_expecting(std::string_view description, std::string_view advice = {});
    std::string_view qualify(const Token& name);
    const Builtin* builtin_named(const Token& name) const;
    uint32_t find_parameter(std::string_view name) const;
    void item();
    void directive();
    void function();
    void parameter(std::string_view function_name);
    void special_rule(FixedUnit unit);
    void main_rule();

    // parse_statements.cpp
    Statement* block();
    Statement* statement();
    Statement* body();
    Statement* simple_statement();
    Statement* print_statement();
    Statement* delete_statement();
    Statement* jump_statement(StatementKind kind);
    Statement* if_statement();
    Statement* while_statement();
    Statement* do_statement();
    Statement* for_statement();
    Statement* switch_statement();
    Statement* switch_case(std::span<Statement* const> earlier);
    Statement* loop_body();
    Expression* condition();
    bool at_statement_end() const;
    void end_statement();

    // parse_expressions.cpp
    Expression* expression();
    Expression* binary(Level least);
    std::optional<Level> operator_level() const;
    Expression* operation(Level level, Expression* left);
    Expression* concatenation(Expression* first);
    Expression* membership(std::span<Expression* const> subscripts);
    Expression* unary();
    Expression* postfix();
    Expression* increment();
    Expression* primary();
    Expression* grouping();
    Expression* field();
    Expression* field_operand();
    Expression* variable();
    Expression* subscripted(Expression* array);
    Expression* call();
    Expression* after_at_sign();
    Expression* regex(Kind kind);
    Expression* getline(Expression* command, Redirection how);
    std::vector<Expression*> expression_list(TokenKind closer, std::string_view description);
    Expression* require_assignable(Expression* target);

    TreeBuilder& builder_;
    Lexer lexer_;
    Token token_;
    std::string_view namespace_;
    uint32_t function_ = ast::kNone;
    FixedUnit unit_ = kMainUnit;
    size_t depth_ = 0;
    size_t open_loops_ = 0;
    size_t open_switches_ = 0;
    // Where print's arguments begin, outside any brackets: there > and | redirect.
    const char* print_start_ = nullptr;
};

}  // namespace jitawk
