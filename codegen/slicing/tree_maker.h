// Makes the nodes of the trees that threads run. They share what they do not change with the program's own tree.
#pragma once

#include "codegen/analysis/assignment.h"
#include "codegen/analysis/types.h"

namespace jitawk {

class TreeMaker {
public:
    using Expression = ast::Expression;
    using Statement = ast::Statement;
    using Expressions = std::vector<const Expression*>;
    using Statements = std::vector<const Statement*>;

    // Each new expression gets an entry in the last two.
    TreeMaker(const ast::Program& program, Types& types, Assignments& assignments)
        : arena_(*program.arena), types_(types), assignments_(assignments) {}

    Expression* make(Expression::Kind kind, Position position, ValueType type, const Expressions& operands = {}) {
        const auto id = static_cast<uint32_t>(types_.expressions.size());
        types_.expressions.push_back(type);
        assignments_.may_precede_assignment.push_back(false);
        return copy({.kind = kind, .id = id, .position = position, .text = {}, .operands = {}}, operands);
    }
    Expression* number(Position position, double number) {
        Expression* node = make(Expression::Kind::Number, position, ValueType::number(IntegerRange::of(number)));
        node->number = number;
        return node;
    }
    // It has the original's id, and so its type.
    Expression* copy(const Expression& original, const Expressions& operands) {
        Expression* node = std::pmr::polymorphic_allocator(&arena_).new_object<Expression>(original);
        node->operands = list(operands);
        for (const Expression* operand : operands) node->effects |= operand->effects;
        return node;
    }
    // A node of that kind about one word of a transaction's request, which stands for the original.
    Expression* word(Expression::Kind kind, const Expression& original, uint32_t transaction, uint32_t word,
                     const Expressions& operands = {}) {
        return copy({.kind = kind,
                     .id = original.id,
                     .symbol = transaction,
                     .position = original.position,
                     .number = static_cast<double>(word),
                     .text = {},
                     .operands = {}},
                    operands);
    }

    Statement* copy(const Statement& original, const Expression* expression, const Statements& children) {
        Statement* node = std::pmr::polymorphic_allocator(&arena_).new_object<Statement>(original);
        node->expression = const_cast<Expression*>(expression);
        node->children = list(children);
        if (node->is(Statement::Kind::ForIn)) node->arguments = expression->operands;
        return node;
    }
    Statement* make(Statement::Kind kind, Position position, const Expression* expression,
                    const Statements& children = {}) {
        return copy({.kind = kind, .position = position, .arguments = {}, .children = {}}, expression, children);
    }
    Statement* evaluate(const Expression* expression) {
        return make(Statement::Kind::Evaluate, expression->position, expression);
    }
    Statement* block(Position position, const Statements& children) {
        return make(Statement::Kind::Block, position, nullptr, children);
    }

    template <typename Node>
    std::span<Node*> list(const std::vector<const Node*>& nodes) {
        Node** first = std::pmr::polymorphic_allocator(&arena_).allocate_object<Node*>(nodes.size());
        std::ranges::transform(nodes, first, [](const Node* node) { return const_cast<Node*>(node); });
        return {first, nodes.size()};
    }

private:
    std::pmr::memory_resource& arena_;
    Types& types_;
    Assignments& assignments_;
};

}  // namespace jitawk
