#include "codegen/parts/histories.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;

// Updates of one family fold into one step.
Effect family_of(Effect effect) { return is_sum(effect) ? kSum : effect == kCreate ? kAssign : effect; }

bool leaves_positive(const Update& update) {
    if (update.operands.empty()) return update.effect == kCount;
    return update.effect == kAssign && update.operands[0]->is(Expression::Kind::Number) &&
           update.operands[0]->number > 0;
}

class Historian {
public:
    Historian(const PartFacts& facts, const FoldingPlan& plan) : facts_(facts), plan_(plan) {}

    Histories run() {
        visit(*plan_.code.rules, nullptr, true);
        for (const Statement* body : plan_.code.functions) {
            if (body != nullptr) visit(*body, nullptr, true);
        }
        for (uint32_t variable = 0; variable < plan_.sharing.size(); ++variable) {
            if (plan_.sharing[variable] >= PartSharing::LastValue) histories_.of.try_emplace(variable);
        }
        for (const auto& [variable, changes] : changes_) {
            check_mixture(variable, changes);
            for (const Guard* guard : changes.tests) check_test(*guard, changes);
            describe(histories_.of[variable], changes);
        }
        return std::move(histories_);
    }

private:
    // All that the rules do to one folded variable.
    struct Changes {
        uint32_t line = 0;
        std::set<Effect> families;          // Of those that a part may make outright, or that follow its own tests.
        std::set<Effect> guarded_families;  // Of those that may wait for another variable's test.
        // For each update, the variable whose first test of the same key it is under; otherwise kNone.
        std::set<uint32_t> leaders;
        std::vector<const Update*> updates;
        std::vector<const Guard*> tests;
    };

    void refuse(uint32_t line, uint32_t variable, std::string_view reason) {
        if (!histories_.obstacle)
            histories_.obstacle = {line, concat(in_quotes(facts_.program.variables[variable].name), ' ', reason)};
    }

    // `may_be_sure`: a part may know that the statement runs.
    void visit(const Statement& statement, const Update* test, bool may_be_sure) {
        if (statement.is(Statement::Kind::Print) || statement.is(Statement::Kind::Printf))
            histories_.has_guarded_prints |= test != nullptr;
        if (const auto update = plan_.updates.find(&statement); update != plan_.updates.end())
            return note_update(update->second, test, may_be_sure);
        const auto guard = plan_.guards.find(&statement);
        if (guard != plan_.guards.end()) changes_of(guard->second.test).tests.push_back(&guard->second);
        for (const Statement* child : statement.children) {
            guard == plan_.guards.end() ? visit(*child, test, may_be_sure)
                                        : visit(*child, &guard->second.test, child == guard->second.if_false);
        }
    }

    Changes& changes_of(const Update& update) {
        const Expression& target = *update.target;
        const uint32_t variable = variable_of(target);
        const uint32_t depth = depth_of(target);
        FoldedVariable& folded = histories_.of[variable];
        if ((changes_.contains(variable) && folded.depth != depth) ||
            (depth == 0) != (facts_.shapes.of[variable] == Shape::Scalar))
            refuse(target.position.line, variable, "is changed at two depths");
        folded.depth = depth;
        folded.has_paths = depth > 0 && facts_.shapes.is_flexible(target);
        changes_[variable].line = target.position.line;
        return changes_[variable];
    }

    void note_update(const Update& update, const Update* test, bool may_be_sure) {
        Changes& changes = changes_of(update);
        const uint32_t variable = variable_of(*update.target);
        const bool is_own = test != nullptr && variable_of(*test->target) == variable;
        const bool has_same_key = test != nullptr && has_same_subscripts(*test->target, *update.target);
        if (is_own && !has_same_key)
            refuse(changes.line, variable, "is tested under one key, and changed under another");
        if (may_be_sure || is_own) changes.families.insert(family_of(update.effect));
        if (test != nullptr && !is_own) changes.guarded_families.insert(family_of(update.effect));
        changes.leaders.insert(has_same_key && is_first_test(test->effect) ? variable_of(*test->target) : ast::kNone);
        changes.updates.push_back(&update);
        histories_.may_round |= update.effect == kSum || update.effect == kSubtract;
    }

    // A change that waits for a test must later find its place in the history. That is anywhere among sums, and by its
    // moment among assignments. If all changes follow the first test of their own key, it is at the start.
    void check_mixture(uint32_t variable, const Changes& changes) {
        if (changes.families.size() - changes.families.count(kAssign) > 1)
            refuse(changes.line, variable, "is changed in two ways, so a part would have to send every change");
        if (changes.guarded_families.empty()) return;
        if (!changes.tests.empty())
            refuse(changes.line, variable, "is tested, and also changed under a test of another variable");
        const std::set<Effect> sums{kSum};
        const bool has_place = changes.families.empty() || changes.families == std::set{kAssign} ||
                               (changes.families == sums && changes.guarded_families == sums) ||
                               (changes.leaders.size() == 1 && !changes.leaders.contains(ast::kNone));
        if (!has_place)
            refuse(changes.line, variable, "is changed both with and without a test that depends on earlier records");
    }

    // Nothing may undo what makes the next test fail.
    void check_test(const Guard& guard, const Changes& changes) {
        const Effect effect = guard.test.effect;
        const auto is_alike = [&](const Guard* other) { return other->test.effect == effect; };
        const auto is_positive = [](const Update* update) { return leaves_positive(*update); };
        const bool is_kept = effect == kTestAbsent   ? true
                             : is_first_test(effect) ? std::ranges::all_of(changes.tests, is_alike) &&
                                                           std::ranges::all_of(changes.updates, is_positive)
                                                     : changes.tests.size() == 1 && changes.updates.size() == 1;
        if (!is_kept)
            refuse(guard.test.target->position.line, variable_of(*guard.test.target),
                   "is tested here, and changed elsewhere too");
    }

    // Whether all that the arm does is to assign to what the next success of the test assigns to as well.
    bool is_undone_by_next(const Guard& guard) const {
        if (is_first_test(guard.test.effect) || guard.if_false != nullptr) return false;
        return std::ranges::all_of(guard.if_true->children, [&](const Statement* statement) {
            const auto found = plan_.updates.find(statement);
            if (found == plan_.updates.end() || found->second.effect != kAssign) return false;
            return depth_of(*found->second.target) == 0 ||
                   has_same_subscripts(*found->second.target, *guard.test.target);
        });
    }

    void describe(FoldedVariable& folded, const Changes& changes) const {
        const auto adds = [](const Update* update) { return is_sum(update->effect); };
        const auto has_test = [&](Effect effect) {
            return std::ranges::any_of(changes.tests, [&](const Guard* guard) { return guard->test.effect == effect; });
        };
        folded.has_sums = std::ranges::any_of(changes.updates, adds) || has_test(kCountFirst);
        folded.has_only_sums = changes.tests.empty() && std::ranges::all_of(changes.updates, adds);
        folded.can_wait = folded.has_only_sums && changes.guarded_families.empty();
        folded.is_tested_for_zero = has_test(kTestZero) || (has_test(kCountFirst) && !changes.updates.empty());
        folded.keeps_only_best = changes.tests.size() == 1 && is_undone_by_next(*changes.tests[0]);
    }

    const PartFacts& facts_;
    const FoldingPlan& plan_;
    Histories histories_;
    std::map<uint32_t, Changes> changes_;  // By variable.
};

}  // namespace

Histories find_histories(const PartFacts& facts, const FoldingPlan& plan) { return Historian(facts, plan).run(); }

}  // namespace jitawk
