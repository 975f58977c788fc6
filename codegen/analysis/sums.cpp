#include "codegen/analysis/sums.h"

#include <map>

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;

// Of `a[k]++` or `a[k] += x` as a statement; otherwise null.
const Expression* added_element(const Statement& statement) {
    if (!statement.is(Statement::Kind::Evaluate)) return nullptr;
    const Expression& update = *statement.expression;
    const bool adds = update.is(Expression::Kind::PostIncrement) ||
                      (update.is(Expression::Kind::Assign) && update.operation == ast::Operator::Add);
    return adds && update[0].is(Expression::Kind::Element) ? &update[0] : nullptr;
}

}  // namespace

std::vector<uint32_t> find_deferrable_sums(const ast::Program& program, const Shapes& shapes, const Types& types) {
    using enum ValueType::Kinds;
    // Each sum's own mention is taken off, so any other leaves a remainder.
    std::map<uint32_t, int64_t> other_mentions;
    const auto note_sum = [&](const Statement& statement) {
        const Expression* element = added_element(statement);
        if (element == nullptr || shapes.is_flexible(*element)) return;
        const uint32_t array = (*element)[0].symbol;
        const bool is_likely_dense =
            element->operands.size() == 2 && types.of((*element)[1]).is_within(kNumber | kUnset);
        if (types.elements[shapes.class_of[array]].is_within(kNumber | kUnset) && !is_likely_dense)
            --other_mentions[array];
    };
    const auto note_mentions = [&](const Statement& statement) {
        ast::for_each_own_expression(statement, [&](const Expression& expression) {
            if (expression.is(Expression::Kind::Variable) && other_mentions.contains(expression.symbol))
                ++other_mentions[expression.symbol];
        });
    };
    for (const Statement* rule : program.rules[kMainUnit]) ast::for_each_statement(*rule, note_sum);
    if (other_mentions.empty()) return {};
    for (const FixedUnit unit : {kMainUnit, kBeginFileUnit, kEndFileUnit}) {
        for (const Statement* rule : program.rules[unit]) ast::for_each_statement(*rule, note_mentions);
    }
    for (const ast::Function& function : program.functions) {
        if (function.body != nullptr) ast::for_each_statement(*function.body, note_mentions);
    }
    std::vector<uint32_t> arrays;
    for (const auto& [array, count] : other_mentions) {
        if (count == 0) arrays.push_back(array);
    }
    return arrays;
}

}  // namespace jitawk
