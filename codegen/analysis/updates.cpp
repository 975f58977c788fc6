#include "codegen/analysis/updates.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

bool is_plain_target(const Expression& target) {
    if (target.is(Kind::Variable) || (target.is(Kind::Element) && target[0].is(Kind::Variable))) return true;
    return target.effects == 0 && root_of(target).is(Kind::Variable);
}

std::optional<Effect> sum_effect(Operator operation) {
    if (operation == Operator::Add) return kSum;
    return operation == Operator::Subtract ? std::optional(kSubtract) : std::nullopt;
}

bool is_empty_test(const Expression& test, const Expression& target) {
    return test.operation == Operator::Equal && ast::is_same(test[0], target) && test[1].is(Kind::String) &&
           test[1].text.empty();
}

bool is_absence_test(const Expression& test, const Expression& target) {
    const auto are_same = [](const Expression* first, const Expression* second) {
        return ast::is_same(*first, *second);
    };
    return test.is(Kind::Not) && test[0].is(Kind::In) && target.is(Kind::Element) &&
           std::ranges::equal(test[0].operands, target.operands, are_same);
}

// The orders of the operand and the target for which a comparison of the two is true; zero for any other test.
unsigned true_orders(const Expression& test, const Expression& target, const Expression& operand) {
    if (!test.is(Kind::Compare)) return 0;
    const bool is_mirrored = ast::is_same(test[0], target);
    if (!ast::is_same(test[is_mirrored ? 0 : 1], target) || !ast::is_same(test[is_mirrored ? 1 : 0], operand)) return 0;
    switch (is_mirrored ? mirrored(test.operation) : test.operation) {
    case Operator::Less: return kIfLess;
    case Operator::LessEqual: return kIfLess | kIfEqual;
    case Operator::Greater: return kIfGreater;
    case Operator::GreaterEqual: return kIfGreater | kIfEqual;
    default: return 0;
    }
}

// Makes an assignment conditional on a test like `x > top`, perhaps after `top == "" ||` or its kin.
std::optional<Update> with_condition(Update update, const Expression& condition) {
    const Expression& target = *update.target;
    unsigned effect = true_orders(condition.is(Kind::Or) ? condition[1] : condition, target, *update.operands[0]);
    if (effect == 0) return std::nullopt;
    if (condition.is(Kind::Or)) {
        const unsigned first = is_empty_test(condition[0], target)     ? kIfEmpty
                               : is_absence_test(condition[0], target) ? kIfAbsent
                                                                       : 0;
        if (first == 0) update.override = &condition[0];
        if (first != 0) ++update.mentions;
        effect |= first;
    }
    update.effect = static_cast<Effect>(effect);
    return update;
}

// top = x > top ? x : top
std::optional<Update> recognize_choice(const Expression& target, const Expression& choice) {
    const bool keeps_if_true = ast::is_same(choice[1], target);
    if (!ast::is_same(choice[keeps_if_true ? 1 : 2], target) || (keeps_if_true && choice[0].is(Kind::Or)))
        return std::nullopt;
    std::optional<Update> update =
        with_condition({&target, kAssign, choice.operands.subspan(keeps_if_true ? 2 : 1, 1), 0, nullptr, 3}, choice[0]);
    if (update && keeps_if_true) update->effect = static_cast<Effect>(update->effect ^ kAssign);
    return update;
}

std::optional<Update> recognize_assignment(const Expression& assignment) {
    const Expression& target = assignment[0];
    const Expression& value = assignment[1];
    if (value.effects == 0 && value.is(Kind::Conditional)) {
        if (const std::optional<Update> choice = recognize_choice(target, value)) return choice;
    }
    if (value.effects == 0 && !value.operands.empty() && ast::is_same(value[0], target)) {
        const std::optional<Effect> effect = value.is(Kind::Concatenate) ? kAppend : sum_effect(value.operation);
        if (effect) return Update{&target, *effect, value.operands.subspan(1), 0, nullptr, 2};
    }
    return Update{&target, kAssign, assignment.operands.subspan(1)};
}

bool is_zero_or_one(const Expression& expression) {
    return expression.is(Kind::Compare) || expression.is(Kind::Match) || expression.is(Kind::Regex) ||
           expression.is(Kind::In) || expression.is(Kind::Not) || expression.is(Kind::And) || expression.is(Kind::Or);
}

std::optional<Update> recognize_expression(const Expression& expression) {
    if (expression.is(Kind::Element) && is_plain_target(expression)) return Update{&expression, kCreate, {}};
    if ((!expression.is(Kind::Assign) && !expression.is(Kind::PostIncrement)) || !is_plain_target(expression[0]))
        return std::nullopt;
    if (expression.is(Kind::PostIncrement))
        return Update{&expression[0], expression.number == 1 ? kCount : kSum, {}, expression.number};
    if (expression.operation == Operator::Add && expression[1].is(Kind::Number) && expression[1].number == 1)
        return Update{&expression[0], kCount, {}, 1};
    if (expression.operation == Operator::Add && is_zero_or_one(expression[1]))
        return Update{&expression[0], kCount, expression.operands.subspan(1)};
    if (expression.operation == Operator::None) return recognize_assignment(expression);
    const std::optional<Effect> effect = sum_effect(expression.operation);
    return effect ? std::optional(Update{&expression[0], *effect, expression.operands.subspan(1)}) : std::nullopt;
}

// if (x > top) top = x
std::optional<Update> recognize_extreme(const Statement& statement) {
    const Statement* action = statement.children[0];
    while (action->is(Statement::Kind::Block) && action->children.size() == 1) action = action->children[0];
    if (statement.children.size() > 1 || !action->is(Statement::Kind::Evaluate) || statement.expression->effects != 0)
        return std::nullopt;
    const std::optional<Update> update = recognize_expression(*action->expression);
    return update && update->effect == kAssign ? with_condition(*update, *statement.expression) : std::nullopt;
}

// Whether a part can run it on the chance that it counts: all that it does is print, and update.
bool can_be_withheld(const Statement& statement) {
    using enum Statement::Kind;
    const auto has_no_effect = [](const Expression* one) { return one == nullptr || one->effects == 0; };
    if (statement.is(Evaluate)) {
        return recognize_expression(*statement.expression) &&
               std::ranges::all_of(statement.expression->operands, has_no_effect);
    }
    return (statement.is(Block) || statement.is(If) || statement.is(Print) || statement.is(Printf)) &&
           has_no_effect(statement.expression) && std::ranges::all_of(statement.arguments, has_no_effect) &&
           std::ranges::all_of(statement.children, [](const Statement* child) { return can_be_withheld(*child); });
}

// !seen[k]++      seen[k]++ == 0
std::optional<Update> recognize_first_count(const Expression& test) {
    const bool is_zero_test = test.is(Kind::Not) || (test.is(Kind::Compare) && test.operation == Operator::Equal &&
                                                     test[1].is(Kind::Number) && test[1].number == 0);
    if (!is_zero_test || !test[0].is(Kind::PostIncrement) || test[0].number != 1) return std::nullopt;
    const Expression& target = test[0][0];
    if (!is_plain_target(target) || target.effects != 0) return std::nullopt;
    return Update{&target, kCountFirst, {}, 1};
}

// Calls visit(update) for those that the statement makes whatever happens.
template <typename Visit>
void for_each_sure_update(const Statement& statement, const Visit& visit) {
    if (statement.is(Statement::Kind::Evaluate)) {
        if (const std::optional<Update> update = recognize_expression(*statement.expression)) visit(*update);
    }
    if (!statement.is(Statement::Kind::Block)) return;
    for (const Statement* child : statement.children) for_each_sure_update(*child, visit);
}

std::optional<Update> recognize_test(const Expression& test, const Statement& body) {
    std::optional<Update> found = recognize_first_count(test);
    for_each_sure_update(body, [&](const Update& update) {
        if (found || test.effects != 0) return;
        if (is_absence_test(test, *update.target)) found = {update.target, kIfAbsent, {}};
        if (!found && update.effect == kAssign) found = with_condition(update, test);
        if (found) found->effect = static_cast<Effect>(found->effect | kTest);
    });
    return found;
}

}  // namespace

std::optional<Update> recognize_update(const Statement& statement) {
    if (statement.is(Statement::Kind::Evaluate)) return recognize_expression(*statement.expression);
    return statement.is(Statement::Kind::If) ? recognize_extreme(statement) : std::nullopt;
}

std::optional<GuardedUpdates> recognize_guard(const Statement& statement) {
    if (!statement.is(Statement::Kind::If) || statement.children.size() > 1 || !can_be_withheld(*statement.children[0]))
        return std::nullopt;
    const Expression& condition = *statement.expression;
    const bool has_precondition = condition.is(Expression::Kind::And);
    const std::optional<Update> test =
        recognize_test(has_precondition ? condition[1] : condition, *statement.children[0]);
    if (!test) return std::nullopt;
    return GuardedUpdates{*test, has_precondition ? &condition[0] : nullptr};
}

}  // namespace jitawk
