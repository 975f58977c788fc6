#include "codegen/parts/cases.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using Statements = TreeMaker::Statements;
using Following = std::span<const Statement* const>;

Statements arm_of(const Statement& choice, size_t index) {
    if (index >= choice.children.size()) return {};
    return {choice.children[index]->children.begin(), choice.children[index]->children.end()};
}

Statements joined(Statements first, Following second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

// Rewrites statements for one outcome of a first test, for as long as nothing may have changed it.
class Specialiser {
public:
    Specialiser(const PartFacts& facts, const FirstTest& test, bool is_first)
        : facts_(facts), trees_(facts.trees), test_(test), is_first_(is_first) {
        facts.anatomy.for_each_touch_within(*test.place, [&](const Expression&, Touch touch) {
            inputs_.insert(facts.anatomy.alias_of(touch.resource));
        });
    }

    bool is_still_known() const { return is_known_; }

    void add(const Statement& statement, Statements& list) {
        if (statement.is(Statement::Kind::If)) return add_choice(statement, list);
        const Expression* root = statement.is(Statement::Kind::Evaluate) ? statement.expression : nullptr;
        const bool can_fold = root != nullptr && root->is(Kind::Assign) && facts_.is_pure((*root)[1]);
        list.push_back(can_fold ? trees_.evaluate(trees_.copy(*root, {root->operands[0], fold((*root)[1], false)}))
                                : &statement);
        ast::for_each_statement(statement, [&](const Statement& one) { note_changes(one); });
    }

private:
    void add_choice(const Statement& choice, Statements& list) {
        note_changes(choice);
        const Expression* condition = fold(*choice.expression, true);
        if (condition->is(Kind::Number)) {
            for (const Statement* child : arm_of(choice, condition->number != 0 ? 0 : 1)) add(*child, list);
            return;
        }
        Statements arms;
        const bool was_known = is_known_;
        bool stays_known = true;
        for (const Statement* arm : choice.children) {
            is_known_ = was_known;
            Statements children;
            for (const Statement* child : arm->children) add(*child, children);
            arms.push_back(trees_.block(arm->position, children));
            stays_known &= is_known_;
        }
        is_known_ = stays_known;
        list.push_back(trees_.copy(choice, condition, arms));
    }

    void note_changes(const Statement& statement) {
        for_each_root(statement, [&](const Expression& root) {
            facts_.anatomy.for_each_touch_within(root, [&](const Expression& node, Touch touch) {
                const bool may_create = node.is(Kind::Element) && test_.effect == kTestAbsent &&
                                        touch.resource == variable_of(*test_.place);
                if ((touch.writes() || may_create) && inputs_.contains(facts_.anatomy.alias_of(touch.resource)))
                    is_known_ = false;
            });
            ast::for_each_expression(root, [&](const Expression& node) {
                if (node.is(Kind::Call) && !facts_.sharing.functions[node.symbol].is_closed) is_known_ = false;
            });
        });
    }

    // With `is_condition`, only the result's truth need be the same.
    const Expression* fold(const Expression& node, bool is_condition) {
        const std::optional<FirstTest> test = recognize_first_test(facts_, node);
        const bool is_value = node.is(Kind::Variable) || node.is(Kind::Element);
        if (is_known_ && test && test->effect == test_.effect && is_same_place(*test->place, *test_.place) &&
            (is_condition || !is_value))
            return trees_.number(node.position, test->outcome == is_first_ ? 1 : 0);
        const bool is_logical = node.is(Kind::And) || node.is(Kind::Or) || node.is(Kind::Not);
        if (!is_logical && !node.is(Kind::Conditional)) {
            is_known_ &= !mentions_variable(node, variable_of(*test_.place));
            return &node;
        }
        TreeMaker::Expressions operands;
        for (const Expression* operand : node.operands)
            operands.push_back(fold(*operand, is_logical || operands.empty()));
        if (!operands[0]->is(Kind::Number)) return trees_.copy(node, operands);
        const bool is_true = operands[0]->number != 0;
        if (node.is(Kind::Conditional)) return operands[is_true ? 1 : 2];
        if (node.is(Kind::Not) || is_true == node.is(Kind::Or))
            return trees_.number(node.position, is_true != node.is(Kind::Not) ? 1 : 0);
        return is_condition ? operands[1] : trees_.copy(node, operands);
    }

    const PartFacts& facts_;
    TreeMaker& trees_;
    FirstTest test_;
    bool is_first_;
    std::set<Resource> inputs_;
    bool is_known_ = true;
};

class Splitter {
public:
    explicit Splitter(const PartFacts& facts) : facts_(facts), trees_(facts.trees) {}

    // `ending` is the statement that jumps to the end of this block, or Block if there is none.
    const Statement* split(const Statement& block, Statement::Kind ending) {
        Statements pending(block.children.begin(), block.children.end());
        Statements done;
        for (size_t next = 0; next < pending.size();) {
            const Following rest = Following(pending).subspan(next);
            if (rest[0]->is(ending) && rest[0]->expression == nullptr) break;
            if (std::optional<Statements> rewritten = rewrite(rest, ending)) {
                --rewrites_left_;
                pending = std::move(*rewritten);
                next = 0;
            } else {
                done.push_back(split_children(*rest[0], rest.size() == 1 ? ending : Statement::Kind::Block));
                ++next;
            }
        }
        return trees_.copy(block, block.expression, done);
    }

private:
    const Statement* split_children(const Statement& statement, Statement::Kind ending) {
        using enum Statement::Kind;
        if (statement.is(Case)) return split(statement, Block);
        Statements children;
        for (const Statement* child : statement.children) {
            children.push_back(statement.is(Switch) ? split_children(*child, Block)
                               : statement.is(If)   ? split(*child, ending)
                                                    : split(*child, children.empty() ? Continue : Block));
        }
        return trees_.copy(statement, statement.expression, children);
    }

    // What to have in place of a statement and all that follows it.
    std::optional<Statements> rewrite(Following statements, Statement::Kind ending) {
        const Statement& first = *statements[0];
        const Following rest = statements.subspan(1);
        if (rewrites_left_ == 0) return std::nullopt;
        if (!rest.empty() && may_end_under_test(first, ending, false))
            return {{choice(*first.expression, joined(arm_of(first, 0), rest), joined(arm_of(first, 1), rest))}};
        const std::optional<Update> update = recognize_update(facts_, first);
        const std::optional<Guard> guard = recognize_guard(facts_, first);
        const bool is_own_test = guard || (update && is_extreme(update->effect));
        const uint32_t tested = !is_own_test ? ast::kNone : variable_of(guard ? *guard->test.target : *update->target);
        if (std::optional<Statements> hoisted = hoist_first_test(statements, tested)) return hoisted;
        if (is_own_test) return std::nullopt;
        std::optional<Statements> simpler = first.is(Statement::Kind::If)         ? split_condition(first)
                                            : update && update->effect == kAssign ? split_assignment(*first.expression)
                                                                                  : std::nullopt;
        return simpler ? std::optional(joined(std::move(*simpler), rest)) : std::nullopt;
    }

    const Statement* choice(const Expression& condition, const Statements& if_true, const Statements& if_false) {
        const Position at = condition.position;
        return trees_.make(Statement::Kind::If, at, &condition,
                           {trees_.block(at, if_true), trees_.block(at, if_false)});
    }

    bool may_end_under_test(const Statement& statement, Statement::Kind ending, bool is_under_test) const {
        using enum Statement::Kind;
        if (!statement.is(If) && !statement.is(Block)) return is_under_test && statement.is(ending);
        if (statement.is(If)) is_under_test |= facts_.mentions_lasting(*statement.expression);
        return std::ranges::any_of(statement.children, [&](const Statement* child) {
            return may_end_under_test(*child, ending, is_under_test);
        });
    }

    // One of a lasting variable other than `skipped`, among the conditions in an expression.
    std::optional<FirstTest> find_first_test(const Expression& node, bool is_condition, uint32_t skipped) const {
        const std::optional<FirstTest> test = recognize_first_test(facts_, node);
        if (test && test->effect != kCountFirst && (is_condition || test->place != &node || node.is(Kind::In)) &&
            facts_.is_lasting(variable_of(*test->place)) && variable_of(*test->place) != skipped)
            return test;
        const bool is_logical = node.is(Kind::And) || node.is(Kind::Or) || node.is(Kind::Not);
        if (!is_logical && !node.is(Kind::Conditional) && !node.is(Kind::Assign)) return std::nullopt;
        for (size_t index = 0; index < node.operands.size(); ++index) {
            const bool is_test = is_logical || (node.is(Kind::Conditional) && index == 0);
            if (const std::optional<FirstTest> found = find_first_test(node[index], is_test, skipped)) return found;
        }
        return std::nullopt;
    }

    // Makes the test first, and has a copy for each outcome of all up to the update that settles it.
    std::optional<Statements> hoist_first_test(Following statements, uint32_t skipped) {
        const Statement& first = *statements[0];
        if (!first.is(Statement::Kind::If) && !first.is(Statement::Kind::Evaluate)) return std::nullopt;
        const std::optional<FirstTest> test =
            find_first_test(*first.expression, first.is(Statement::Kind::If), skipped);
        if (!test) return std::nullopt;
        Specialiser for_first(facts_, *test, true);
        Specialiser for_later(facts_, *test, false);
        Statements if_first;
        Statements if_later;
        size_t count = 0;
        for (; count < statements.size() && for_first.is_still_known(); ++count) {
            for_first.add(*statements[count], if_first);
            for_later.add(*statements[count], if_later);
        }
        const Statement* hoisted = choice(*test->place, if_later, if_first);
        if (!recognize_guard(facts_, *hoisted)) return std::nullopt;
        return joined({hoisted}, statements.subspan(count));
    }

    std::optional<Statements> split_condition(const Statement& statement) {
        const Expression& condition = *statement.expression;
        if (!facts_.mentions_lasting(condition)) return std::nullopt;
        const Statements if_true = arm_of(statement, 0);
        const Statements if_false = arm_of(statement, 1);
        switch (condition.kind) {
        case Kind::Not: return {{choice(condition[0], if_false, if_true)}};
        case Kind::And: return {{choice(condition[0], {choice(condition[1], if_true, if_false)}, if_false)}};
        case Kind::Or: return {{choice(condition[0], if_true, {choice(condition[1], if_true, if_false)})}};
        default: return std::nullopt;
        }
    }

    // a = b = x      a = c ? a + x : a
    std::optional<Statements> split_assignment(const Expression& assignment) {
        const Expression& target = assignment[0];
        const Expression& value = assignment[1];
        const auto assign = [&](const Expression& source) -> Statements {
            if (!ast::is_same(source, target)) return {trees_.evaluate(trees_.copy(assignment, {&target, &source}))};
            return target.is(Kind::Element) ? Statements{trees_.evaluate(&target)} : Statements();
        };
        if (!facts_.is_pure(target)) return std::nullopt;
        if (value.is(Kind::Conditional) && facts_.mentions_lasting(value) && facts_.is_lasting(variable_of(target)))
            return {{choice(value[0], assign(value[1]), assign(value[2]))}};
        const Expression* source = &value;
        for (; source->is(Kind::Assign) && source->operation == ast::Operator::None; source = source->operands[1]) {
            const Expression& inner = root_of((*source)[0]);
            if (!inner.is(Kind::Variable) || !facts_.is_pure((*source)[0]) ||
                mentions_variable((*source)[1], inner.symbol))
                return std::nullopt;
        }
        if (source == &value || !facts_.is_pure(*source)) return std::nullopt;
        return joined({trees_.evaluate(&value)}, assign(*source));
    }

    const PartFacts& facts_;
    TreeMaker& trees_;
    unsigned rewrites_left_ = 200;  // Each may copy the rest of its block.
};

}  // namespace

Code split_cases(const PartFacts& facts, const Code& code) {
    Splitter splitter(facts);
    Code result{splitter.split(*code.rules, Statement::Kind::Next), {}};
    for (const Statement* body : code.functions)
        result.functions.push_back(body != nullptr ? splitter.split(*body, Statement::Kind::Return) : nullptr);
    return result;
}

}  // namespace jitawk
