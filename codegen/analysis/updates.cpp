#include "codegen/analysis/updates.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

bool is_plain_target(const Expression& target) {
    return target.effects == 0 && (target.is(Kind::Variable) || (target.is(Kind::Element) && target[0].is(Kind::Variable)));
}

Operator mirrored(Operator operation) {
    switch (operation) {
    case Operator::Less: return Operator::Greater;
    case Operator::LessEqual: return Operator::GreaterEqual;
    case Operator::Greater: return Operator::Less;
    case Operator::GreaterEqual: return Operator::LessEqual;
    default: return operation;
    }
}

std::optional<Effect> sum_effect(Operator operation) {
    if (operation == Operator::Add) return Effect::Sum;
    return operation == Operator::Subtract ? std::optional(Effect::Subtract) : std::nullopt;
}

std::optional<Update> recognize_expression(const Expression& expression) {
    if (expression.is(Kind::Element) && is_plain_target(expression)) return Update{&expression, Effect::Sum, {}};
    if ((!expression.is(Kind::Assign) && !expression.is(Kind::PostIncrement)) || !is_plain_target(expression[0])) return std::nullopt;
    const Expression& target = expression[0];
    if (expression.is(Kind::PostIncrement)) return Update{&target, Effect::Sum, {}, expression.number};
    if (expression.operation != Operator::None) {
        const std::optional<Effect> effect = sum_effect(expression.operation);
        return effect ? std::optional(Update{&target, *effect, expression.operands.subspan(1)}) : std::nullopt;
    }
    const Expression& value = expression[1];
    if (value.effects == 0 && !value.operands.empty() && ast::is_same(value[0], target)) {
        const std::optional<Effect> effect = value.is(Kind::Concatenate) ? Effect::Append : sum_effect(value.operation);
        if (effect) return Update{&target, *effect, value.operands.subspan(1)};
    }
    return Update{&target, Effect::Assign, expression.operands.subspan(1)};
}

// if (x > top) top = x
std::optional<Update> recognize_extreme(const Statement& statement) {
    const Statement* action = statement.children[0];
    while (action->is(Statement::Kind::Block) && action->children.size() == 1) action = action->children[0];
    if (statement.children.size() > 1 || !action->is(Statement::Kind::Evaluate) || statement.expression->effects != 0) return std::nullopt;
    std::optional<Update> update = recognize_expression(*action->expression);
    if (!update || update->effect != Effect::Assign) return std::nullopt;
    const Expression* test = statement.expression;
    if (test->is(Kind::Or)) {
        update->override = &(*test)[0];
        test = &(*test)[1];
    }
    if (!test->is(Kind::Compare)) return std::nullopt;
    const bool is_mirrored = ast::is_same((*test)[0], *update->target);
    if (!ast::is_same((*test)[is_mirrored ? 0 : 1], *update->target) || !ast::is_same((*test)[is_mirrored ? 1 : 0], *update->operands[0])) {
        return std::nullopt;
    }
    switch (is_mirrored ? mirrored(test->operation) : test->operation) {
    case Operator::Less: update->effect = Effect::IfLess; break;
    case Operator::LessEqual: update->effect = Effect::IfLessOrEqual; break;
    case Operator::Greater: update->effect = Effect::IfGreater; break;
    case Operator::GreaterEqual: update->effect = Effect::IfGreaterOrEqual; break;
    default: return std::nullopt;
    }
    return update;
}

bool is_position(const Expression& expression) {
    return expression.is_special(Special::NR) || expression.is_special(Special::FNR) || expression.is_special(Special::ARGIND);
}

bool is_rare_comparison(const Expression& left, Operator operation, const Expression& right, bool outcome) {
    const bool is_first_file = left.is_special(Special::FILENAME) && right.is(Kind::Element) && right.operands.size() == 2 && right[1].number == 1;
    constexpr double kEarly = 1000;
    const bool is_early = is_position(left) && right.is(Kind::Number) && right.number <= (left.is_special(Special::ARGIND) ? 1 : kEarly);
    if (!is_first_file && !is_early && !(left.is_special(Special::FNR) && right.is_special(Special::NR))) return false;
    if (operation == Operator::Equal || operation == Operator::NotEqual) return outcome == (operation == Operator::Equal);
    return is_early && outcome == (operation == Operator::Less || operation == Operator::LessEqual);
}

}  // namespace

std::optional<Update> recognize_update(const Statement& statement) {
    if (statement.is(Statement::Kind::Evaluate)) return recognize_expression(*statement.expression);
    return statement.is(Statement::Kind::If) ? recognize_extreme(statement) : std::nullopt;
}

bool is_rarely(const Expression& condition, bool outcome) {
    switch (condition.kind) {
    case Expression::Kind::Not: return is_rarely(condition[0], !outcome);
    case Expression::Kind::And: return outcome && (is_rarely(condition[0], true) || is_rarely(condition[1], true));
    case Expression::Kind::Compare:
        return is_rare_comparison(condition[0], condition.operation, condition[1], outcome) ||
               is_rare_comparison(condition[1], mirrored(condition.operation), condition[0], outcome);
    default: return false;
    }
}

}  // namespace jitawk
