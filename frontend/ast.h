// The syntax tree, with every name resolved.
#pragma once

#include <memory>
#include <memory_resource>
#include <span>

#include "frontend/sources.h"
#include "runtime/builtins/builtins.h"
#include "runtime/program/specials.h"
#include "runtime/state/streams.h"

namespace jitawk::ast {

inline constexpr uint32_t kNone = ~uint32_t{0};

enum class Operator : uint8_t {
    // clang-format off
    None, Add, Subtract, Multiply, Divide, Modulo, Power,
    Less, LessEqual, Equal, NotEqual, Greater, GreaterEqual,
    // clang-format on
};

// The comparison that means the same with its operands swapped.
constexpr Operator mirrored(Operator operation) {
    switch (operation) {
    case Operator::Less: return Operator::Greater;
    case Operator::LessEqual: return Operator::GreaterEqual;
    case Operator::Greater: return Operator::Less;
    case Operator::GreaterEqual: return Operator::LessEqual;
    default: return operation;
    }
}

struct Expression {
    // The comments list the operands.
    enum class Kind : uint8_t {
        Number,
        String,
        Regex,  // Matches $0, except where a regex is expected.
        TypedRegex,
        Variable,
        Special,
        ColumnNumber,   // The number of the field that @"name" stands for.
        NamedColumn,    // name; likewise for @(name)
        Field,          // number
        Element,        // array, subscripts...
        In,             // array, subscripts...
        Assign,         // target, value; `operation` is set for += and its kin
        PostIncrement,  // target; `number` is the step. ++x is x += 1.
        Conditional,    // condition, then, else
        And,
        Or,
        Not,
        Negate,
        ToNumber,
        Arithmetic,
        Compare,
        Match,         // text, regex
        Concatenate,   // two or more
        Range,         // start, end; the pattern of a rule
        Call,          // arguments...
        BuiltinCall,   // arguments...
        IndirectCall,  // name, arguments...
        GetlineMain,   // [target]
        GetlineFrom,   // source, [target]
        List,          // (a, b); only the parser sees it

        // Only the code for threads and parts has these: see codegen/slicing. Where there is a transaction, `symbol` is
        // its number and `number` a word of its request.
        Abandon,     // Leaves the chunk to the serial run. A part fails, with `text`.
        Erase,       // array, subscripts...; as the statement `delete`
        Keys,        // variable, array; the head of a for-in loop
        Send,        // Posts and at most one RequestKey...
        Post,        // value; puts it in the request, or in a core the reply, and has its value
        Posted,      // What the other side has put there.
        Receive,     // Makes the next reply the one that Posted reads.
        RequestKey,  // subscripts...; in a core, it has none and stands for them
    };

    // What evaluating it may change, besides creating elements.
    enum Effects : uint8_t { kAssignsVariables = 1, kChangesAnything = 2 };

    bool is(Kind other) const { return kind == other; }
    const Expression& operator[](size_t index) const { return *operands[index]; }
    const Builtin& builtin() const { return builtins()[symbol]; }
    bool calls(ir::Op op) const { return is(Kind::BuiltinCall) && builtin().lowering.op == op; }
    bool calls(Builtin::Trait trait) const { return is(Kind::BuiltinCall) && builtin().has(trait); }
    bool is_special(Special which) const { return is(Kind::Special) && symbol == static_cast<uint32_t>(which); }
    bool is_column() const { return is(Kind::Field) && operands[0]->is(Kind::ColumnNumber); }
    bool is_named_column() const { return is(Kind::Field) && operands[0]->is(Kind::NamedColumn); }
    bool is_record() const {
        return is(Kind::Field) && operands[0]->is(Kind::Number) && operands[0]->number > -1 && operands[0]->number < 1;
    }
    bool is_assignable() const {
        return !is_parenthesized && (is(Kind::Variable) || is(Kind::Special) || is(Kind::Field) || is(Kind::Element));
    }
    // What it assigns to by its own doing, or null.
    const Expression* target() const;

    Kind kind;
    Operator operation = Operator::None;
    uint8_t effects = 0;
    bool is_parenthesized = false;
    uint32_t id = 0;  // Dense, for the analyses' tables.
    // The index of a variable, function, built-in function or column; a Special; or a Redirection.
    uint32_t symbol = kNone;
    Position position;
    double number = 0;
    std::string_view text;
    std::span<Expression*> operands;
};

struct Statement {
    enum class Kind : uint8_t {
        Block,     // children
        Evaluate,  // expression
        Print,     // arguments; `expression` is the destination, or null
        Printf,    // likewise
        If,        // expression; children: then, [else]
        Loop,      // expression or null; children: body, step
        DoWhile,   // expression; children: body
        ForIn,     // arguments: variable, array; children: body
        Switch,    // expression; children are Cases
        Case,      // expression, or null for default; children
        Delete,    // arguments: array, subscripts...
        Break,
        Continue,
        Next,
        NextFile,
        Exit,    // expression or null
        Return,  // expression or null
    };

    bool is(Kind other) const { return kind == other; }
    bool only_groups() const { return is(Kind::Block) || is(Kind::Case); }
    bool prints_record() const {
        return is(Kind::Print) && (arguments.empty() || (arguments.size() == 1 && arguments[0]->is_record()));
    }

    Kind kind;
    Redirection redirection = Redirection::Write;
    Position position;
    Expression* expression = nullptr;
    std::span<Expression*> arguments;
    std::span<Statement*> children;
};

struct Variable {
    std::string_view name;
    uint32_t function = kNone;  // Whose parameter it is.
    Position position;          // Where it first appears.

    bool is_global() const { return function == kNone; }
};

struct Function {
    std::string_view name;
    Position position;
    uint32_t first_parameter = 0;  // Its parameters are consecutive variables.
    uint32_t parameter_count = 0;
    Statement* body = nullptr;  // Null if it is called but never defined.
};

// A string or regex as it was typed, for --lint.
struct TypedConstant {
    const Expression* expression;
    std::string_view typed;
};

struct Program {
    uint32_t find_global(std::string_view name) const {
        const auto found = globals.find(name);
        return found == globals.end() ? kNone : found->second;
    }

    std::unique_ptr<std::pmr::monotonic_buffer_resource> arena =
        std::make_unique<std::pmr::monotonic_buffer_resource>(16384);
    Sources sources;
    std::vector<size_t> given_sources;  // Those of -f and -e.
    // By FixedUnit. A main rule with a pattern is an If.
    std::array<std::vector<Statement*>, kFixedUnitCount> rules;
    std::vector<Function> functions;
    std::vector<Variable> variables;
    std::unordered_map<std::string_view, uint32_t> globals;
    std::vector<std::string> columns;
    std::vector<std::string> libraries;
    std::vector<TypedConstant> escaped_constants;
    uint32_t expression_count = 0;
    bool shows_every_variable = false;  // Through SYMTAB, or to -d.
};

// Calls visit(expression) on every expression, operands first.
template <typename Visit>
void for_each_expression(const Expression& expression, const Visit& visit) {
    for (const Expression* operand : expression.operands) for_each_expression(*operand, visit);
    visit(expression);
}

template <typename Visit>
void for_each_statement(const Statement& statement, const Visit& visit) {
    visit(statement);
    for (const Statement* child : statement.children) for_each_statement(*child, visit);
}

// The expressions of this statement itself, not those of its children.
template <typename Visit>
void for_each_own_expression(const Statement& statement, const Visit& visit) {
    if (statement.expression != nullptr) for_each_expression(*statement.expression, visit);
    for (const Expression* argument : statement.arguments) for_each_expression(*argument, visit);
}

// Calls visit(statement, function) on every statement of the program; `function` is kNone in a rule.
template <typename Visit>
void for_each_statement(const Program& program, const Visit& visit) {
    for (const std::vector<Statement*>& rules : program.rules) {
        for (const Statement* rule : rules)
            for_each_statement(*rule, [&](const Statement& statement) { visit(statement, kNone); });
    }
    for (uint32_t index = 0; index < program.functions.size(); ++index) {
        const Statement* body = program.functions[index].body;
        if (body != nullptr) for_each_statement(*body, [&](const Statement& statement) { visit(statement, index); });
    }
}

// Whether two expressions are written alike.
bool is_same(const Expression& left, const Expression& right);

// For --emit=ast.
std::string dump(const Program& program);

}  // namespace jitawk::ast
