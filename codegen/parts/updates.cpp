#include "codegen/parts/updates.h"

#include "codegen/parts/extremes.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

bool is_plain_target(const PartFacts& facts, const Expression& target) {
    if (target.is(Kind::Variable) || (target.is(Kind::Element) && target[0].is(Kind::Variable))) return true;
    return facts.is_pure(target) && root_of(target).is(Kind::Variable);
}

bool is_number(const Expression& expression, double number) {
    return expression.is(Kind::Number) && expression.number == number;
}

bool is_zero_or_one(const Expression& expression) {
    return expression.is(Kind::Compare) || expression.is(Kind::Match) || expression.is(Kind::Regex) ||
           expression.is(Kind::In) || expression.is(Kind::Not) || expression.is(Kind::And) || expression.is(Kind::Or);
}

Update describe(const Addition& addition) {
    const auto [target, addend, factor] = addition;
    if (addend == nullptr || (factor == 1 && is_number(*addend, 1)))
        return {target, factor == 1 ? kCount : kSum, {}, factor};
    return {target, factor < 0 ? kSubtract : is_zero_or_one(*addend) ? kCount : kSum, {addend}};
}

std::optional<Update> recognize_expression(const PartFacts& facts, const Expression& expression) {
    if (expression.is(Kind::Element) && is_plain_target(facts, expression)) return Update{&expression, kCreate};
    if ((!expression.is(Kind::Assign) && !expression.is(Kind::PostIncrement)) || !is_plain_target(facts, expression[0]))
        return std::nullopt;
    if (const std::optional<Addition> addition = recognize_addition(expression)) return describe(*addition);
    if (expression.operation != Operator::None) return std::nullopt;
    const Expression& value = expression[1];
    if (value.is(Kind::Concatenate) && facts.is_pure(value) && ast::is_same(value[0], expression[0]))
        return Update{&expression[0], kAppend, {value.operands.begin() + 1, value.operands.end()}};
    return Update{&expression[0], kAssign, {&value}};
}

// The first of those that the block makes whatever happens, for which `find` has an answer.
std::optional<Update> find_in_sure_updates(const PartFacts& facts, const Statement* block, const auto& find) {
    for (const Statement* statement : block != nullptr ? block->children : std::span<Statement*>()) {
        const std::optional<Update> update = recognize_update(facts, *statement);
        if (std::optional<Update> found = update ? find(*update) : std::nullopt) return found;
    }
    return std::nullopt;
}

// The arm for that outcome of the condition.
const Statement* arm_of(const Statement& choice, bool outcome) {
    const size_t index = outcome ? 0 : 1;
    return index < choice.children.size() && !choice.children[index]->children.empty() ? choice.children[index]
                                                                                       : nullptr;
}

std::optional<Update> recognize_test(const PartFacts& facts, const Statement& choice, bool outcome) {
    const std::optional<FirstTest> first = recognize_first_test(facts, *choice.expression);
    if (first && first->outcome != outcome) return std::nullopt;
    if (first && first->effect == kCountFirst) return Update{first->place, kCountFirst, {}, 1};
    return find_in_sure_updates(facts, arm_of(choice, outcome), [&](const Update& update) -> std::optional<Update> {
        if (first && is_same_place(*first->place, *update.target)) return Update{update.target, first->effect};
        if (update.effect != kAssign) return std::nullopt;
        return recognize_order_test(facts, *choice.expression, outcome, update);
    });
}

// A value that is `start` for a variable that is zero, and more for one that is positive.
std::optional<FirstTest> recognize_count(const PartFacts& facts, const Expression& value, double start) {
    const std::optional<Addition> addition = recognize_addition(value);
    const Expression& place = addition ? *addition->target : value;
    const bool is_preincrement = addition && value.is(Kind::Assign);
    if (!(place.is(Kind::Variable) || place.is(Kind::Element)) || !root_of(place).is(Kind::Variable) ||
        !facts.is_pure(place) || start != (is_preincrement ? 1 : 0))
        return std::nullopt;
    if (!addition) return FirstTest{&place, kTestZero, false};
    const Update update = describe(*addition);
    if (update.effect != kCount || !update.operands.empty()) return std::nullopt;
    return FirstTest{&place, kCountFirst, false};
}

}  // namespace

bool PartFacts::mentions_lasting(const Expression& expression) const {
    if (expression.is(Expression::Kind::Variable)) return is_lasting(expression.symbol);
    return std::ranges::any_of(expression.operands, [&](const Expression* one) { return mentions_lasting(*one); });
}

bool PartFacts::is_pure(const Expression& expression) const {
    if (expression.effects == 0) return true;
    const bool is_itself_pure = expression.is(Expression::Kind::Call) ? sharing.functions[expression.symbol].is_closed
                                : expression.is(Expression::Kind::BuiltinCall)
                                    ? !expression.builtin().changes_anything()
                                    : expression.target() == nullptr && expression.kind < Expression::Kind::Range;
    return is_itself_pure &&
           std::ranges::all_of(expression.operands, [&](const Expression* one) { return is_pure(*one); });
}

void for_each_input(const PartFacts& facts, const Update& update, const Anatomy::VisitValue& visit) {
    if (update.override != nullptr) visit(*update.override);
    for (const Expression* operand : update.operands) visit(*operand);
    facts.anatomy.for_each_value(*update.target, visit);
}

bool has_same_subscripts(const Expression& one, const Expression& other) {
    if (!is_subscripted(one) || !is_subscripted(other)) return is_subscripted(one) == is_subscripted(other);
    return has_same_subscripts(one[0], other[0]) && has_same_last_subscripts(one, other);
}

bool is_same_place(const Expression& one, const Expression& other) {
    return ast::is_same(root_of(one), root_of(other)) && has_same_subscripts(one, other);
}

std::optional<Update> recognize_update(const PartFacts& facts, const Statement& statement) {
    if (std::optional<Update> extreme = recognize_extreme(facts, statement)) return extreme;
    return statement.is(Statement::Kind::Evaluate) ? recognize_expression(facts, *statement.expression) : std::nullopt;
}

std::optional<FirstTest> recognize_first_test(const PartFacts& facts, const Expression& condition) {
    const auto flip = [](std::optional<FirstTest> test) {
        if (test) test->outcome = !test->outcome;
        return test;
    };
    if (condition.is(Expression::Kind::Not)) return flip(recognize_first_test(facts, condition[0]));
    if (condition.is(Expression::Kind::In) && root_of(condition).is(Expression::Kind::Variable) &&
        facts.is_pure(condition))
        return FirstTest{&condition, kTestAbsent, false};
    if (!condition.is(Expression::Kind::Compare)) return recognize_count(facts, condition, 0);
    if (!condition[1].is(Expression::Kind::Number)) return std::nullopt;
    const std::optional<FirstTest> test = recognize_count(facts, condition[0], condition[1].number);
    switch (condition.operation) {
    case Operator::Equal:
    case Operator::LessEqual: return flip(test);
    case Operator::NotEqual:
    case Operator::Greater: return test;
    default: return std::nullopt;
    }
}

std::optional<Guard> recognize_guard(const PartFacts& facts, const Statement& statement) {
    if (!statement.is(Statement::Kind::If)) return std::nullopt;
    for (const bool outcome : {true, false}) {
        if (const std::optional<Update> test = recognize_test(facts, statement, outcome))
            return Guard{*test, arm_of(statement, outcome), arm_of(statement, !outcome)};
    }
    return std::nullopt;
}

}  // namespace jitawk
