#include "codegen/analysis/scouting.h"

#include <map>
#include <ranges>
#include <set>

#include "codegen/slicing/touches.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;
using Steps = std::vector<ScoutStep>;
using enum ValueType::Kinds;

bool has_any(const Expression& node, const auto& is_it) {
    return is_it(node) ||
           std::ranges::any_of(node.operands, [&](const Expression* one) { return has_any(*one, is_it); });
}

bool changes_record(const Expression& node) {
    const Expression* target = node.target();
    return node.is(Kind::GetlineMain) || (node.is(Kind::GetlineFrom) && target == nullptr) ||
           (target != nullptr && (target->is(Kind::Field) || target->is_special(Special::NF)));
}

bool may_fail(Operator operation, const Expression& right) {
    return (operation == Operator::Divide || operation == Operator::Modulo) &&
           !(right.is(Kind::Number) && right.number >= 1);
}

// Which expressions a scout can work out.
class Foresight {
public:
    Foresight(const ast::Program& program, const Shapes& shapes, const Types& types,
              std::span<const Statement* const> rules)
        : shapes_(shapes), types_(types) {
        for (const Statement* rule : rules)
            ast::for_each_statement(*rule, [&](const Statement& statement) { note_changes(statement, true); });
        ast::for_each_statement(program, [&](const Statement& statement, uint32_t function) {
            if (function != ast::kNone) note_changes(statement, false);
        });
        // Each round follows one more link in a chain of variables, and long chains are not worth their time.
        for (int round = 0; round < 4; ++round) {
            for (auto& [variable, changes] : changes_) learn(variable, changes);
        }
    }

    bool knows(const Expression& node) const {
        switch (node.kind) {
        case Kind::Number:
        case Kind::String:
        case Kind::Special:
        case Kind::ColumnNumber: return true;
        case Kind::Variable: return knows_variable(node.symbol);
        case Kind::Arithmetic: return !may_fail(node.operation, node[1]) && knows_all(node.operands);
        case Kind::Conditional: return knows_condition(node[0]) && knows_all(node.operands.subspan(1));
        case Kind::BuiltinCall:
            return is_harmless(node.builtin()) && node.operands.size() <= (node.calls(ir::Op::substring) ? 3 : 2) &&
                   knows_all(node.operands);
        case Kind::Field:
        case Kind::Negate:
        case Kind::ToNumber:
        case Kind::Concatenate: return knows_all(node.operands);
        default: return false;
        }
    }
    bool knows_all(std::span<Expression* const> nodes) const {
        return std::ranges::all_of(nodes, [&](const Expression* node) { return knows(*node); });
    }
    bool knows_condition(const Expression& node) const {
        if (node.is(Kind::Compare)) return knows_all(node.operands);
        if (node.is(Kind::Not) || node.is(Kind::And) || node.is(Kind::Or))
            return std::ranges::all_of(node.operands, [&](const Expression* one) { return knows_condition(*one); });
        return types_.of(node).is_within(kNumber | kUnset) && knows(node);
    }
    bool knows_variable(uint32_t variable) const {
        const auto found = changes_.find(variable);
        return shapes_.of[variable] == Shape::Scalar && (found == changes_.end() || found->second.is_known);
    }
    bool comes_from_record(const Expression& expression) const {
        return has_any(expression, [&](const Expression& node) {
            const auto found = node.is(Kind::Variable) ? changes_.find(node.symbol) : changes_.end();
            return node.is(Kind::Field) || (found != changes_.end() && found->second.comes_from_record);
        });
    }

private:
    struct Changes {
        std::vector<const Expression*> assignments;
        bool has_others = false;  // Any but an assignment that is a statement of the rules.
        bool is_known = false;
        bool comes_from_record = false;
    };

    static bool is_harmless(const Builtin& builtin) {
        const ir::Signature& signature = ir::signature_of(builtin.lowering.op);
        return signature.has(ir::kPure) && !signature.has(ir::kReports);
    }

    void note_changes(const Statement& statement, bool is_in_rules) {
        if (statement.is(Statement::Kind::ForIn)) changes_[statement.arguments[0]->symbol].has_others = true;
        ast::for_each_own_expression(statement, [&](const Expression& node) {
            const Expression* target = node.target();
            if (target == nullptr || !target->is(Kind::Variable)) return;
            Changes& changes = changes_[target->symbol];
            changes.assignments.push_back(&node);
            changes.has_others |= !is_in_rules || !statement.is(Statement::Kind::Evaluate) ||
                                  &node != statement.expression ||
                                  !(node.is(Kind::Assign) || node.is(Kind::PostIncrement));
        });
    }

    // Only a number may be worked out from itself, since a text could grow without end.
    void learn(uint32_t variable, Changes& changes) {
        if (changes.has_others || changes.is_known) return;
        changes.is_known = !ir::may_be_counted(types_.variables[variable].representation());
        changes.is_known = std::ranges::all_of(changes.assignments, [&](const Expression* assignment) {
            const Expression& node = *assignment;
            return node.is(Kind::PostIncrement) || (!may_fail(node.operation, node[1]) && knows(node[1]));
        });
        changes.comes_from_record = std::ranges::any_of(
            changes.assignments, [&](const Expression* assignment) { return comes_from_record(*assignment); });
    }

    const Shapes& shapes_;
    const Types& types_;
    std::map<uint32_t, Changes> changes_;
};

class ScoutPlanner {
public:
    ScoutPlanner(const Shapes& shapes, const Foresight& foresight,
                 const std::function<bool(const ast::Expression&)>& is_wanted)
        : shapes_(shapes), foresight_(foresight), is_wanted_(is_wanted) {}

    void add(const Statement& statement, Steps& steps) {
        using enum Statement::Kind;
        if (is_record_changed_) return;
        if (statement.is(Loop)) return add_loop(statement, steps);
        ast::for_each_own_expression(statement, [&](const Expression& node) {
            add_lookup(node, steps);
            is_record_changed_ |= changes_record(node);
        });
        switch (statement.kind) {
        case Block:
            for (const Statement* child : statement.children) add(*child, steps);
            return;
        case If: return add_choice(statement, steps);
        case Evaluate: return add_assignment(*statement.expression, steps);
        case Next: return add_jump(ScoutStep::Kind::Next, steps);
        case Break: return add_jump(ScoutStep::Kind::Break, steps);
        case Continue: return add_jump(ScoutStep::Kind::Continue, steps);
        default: return;
        }
    }

private:
    void add_jump(ScoutStep::Kind kind, Steps& steps) const {
        if (!is_guessing_) steps.push_back({kind});
    }

    void add_lookup(const Expression& node, Steps& steps) {
        constexpr size_t kMostLookups = 24;
        if (!is_subscripted(node) || !shapes_.is_array(node[0]) || node.operands.size() < 2 ||
            lookup_count_ == kMostLookups)
            return;
        const std::span subscripts = node.operands.subspan(1);
        if (!is_wanted_(node) || !foresight_.knows_all(subscripts) ||
            std::ranges::none_of(subscripts, [&](const Expression* one) { return foresight_.comes_from_record(*one); }))
            return;
        ScoutStep step{ScoutStep::Kind::LookUp, &node};
        for (const Expression* earlier : done_) {
            if (!has_same_last_subscripts(*earlier, node)) continue;
            if (variable_of(*earlier) == node[0].symbol) return;
            step.earlier_array = variable_of(*earlier);
        }
        ++lookup_count_;
        done_.push_back(&node);
        steps.push_back(std::move(step));
    }

    void add_assignment(const Expression& node, Steps& steps) {
        const Expression* target = node.target();
        if (target == nullptr || !target->is(Kind::Variable) || !foresight_.knows_variable(target->symbol)) return;
        std::erase_if(done_, [&](const Expression* lookup) { return mentions_variable(*lookup, target->symbol); });
        steps.push_back({ScoutStep::Kind::Assign, &node});
    }

    // What it looks up may not be run, so that does not count as done afterwards.
    Steps branch(const Statement& statement) {
        const std::vector<const Expression*> before = done_;
        Steps steps;
        add(statement, steps);
        std::erase_if(done_, [&](const Expression* lookup) { return std::ranges::count(before, lookup) == 0; });
        return steps;
    }

    void add_choice(const Statement& statement, Steps& steps) {
        const Expression& condition = *statement.expression;
        if (foresight_.knows_condition(condition)) {
            steps.push_back({ScoutStep::Kind::If, &condition, branch(*statement.children[0]),
                             statement.children.size() > 1 ? branch(*statement.children[1]) : Steps()});
            return;
        }
        // A search of the whole record is usually there to pass few of them.
        const bool is_filter = condition.is(Kind::Regex) || condition.is(Kind::Range) ||
                               (condition.is(Kind::And) && condition[0].is(Kind::Regex));
        const bool was_guessing = std::exchange(is_guessing_, true);
        for (const Statement* arm : statement.children.subspan(is_filter ? 1 : 0)) add(*arm, steps);
        is_guessing_ = was_guessing;
    }

    void add_loop(const Statement& loop, Steps& steps) {
        if (loop.expression == nullptr || !foresight_.knows_condition(*loop.expression)) return;
        const bool was_guessing = std::exchange(is_guessing_, false);
        done_.clear();
        steps.push_back({ScoutStep::Kind::Loop, loop.expression, branch(*loop.children[0]), branch(*loop.children[1])});
        is_guessing_ = was_guessing;
    }

    const Shapes& shapes_;
    const Foresight& foresight_;
    const std::function<bool(const ast::Expression&)>& is_wanted_;
    std::vector<const Expression*> done_;  // Lookups that surely come before the present step.
    size_t lookup_count_ = 0;
    bool is_guessing_ = false;  // Whether the rules get here.
    bool is_record_changed_ = false;
};

// Drops the steps that lead to no lookup. It goes backwards, and notes what the steps that stay will read.
class Pruner {
public:
    explicit Pruner(ScoutPlan& plan) : plan_(plan) {}

    void run() {
        // A variable may be read in an earlier step, in the next record or round.
        for (size_t known = ~size_t{0}; std::exchange(known, read_.size()) != read_.size();) {
            Steps copy = plan_.steps;
            prune(copy, false);
        }
        prune(plan_.steps, false);
        plan_.variables.assign(read_.begin(), read_.end());
    }

private:
    // Returns whether any stay.
    bool prune(Steps& steps, bool has_more) {
        Steps kept;
        for (ScoutStep& step : std::views::reverse(steps)) {
            if (!is_needed(step, has_more || !kept.empty())) continue;
            if (step.expression != nullptr) note_reads(*step.expression);
            kept.push_back(std::move(step));
        }
        std::ranges::reverse(kept);
        steps = std::move(kept);
        return !steps.empty();
    }

    bool is_needed(ScoutStep& step, bool has_more) {
        using enum ScoutStep::Kind;
        if (step.kind == Assign) return read_.contains(step.expression->target()->symbol);
        if (step.kind != If && step.kind != Loop) return step.kind == LookUp || has_more;
        const bool has_second = prune(step.second, has_more && step.kind == If);
        return prune(step.first, step.kind == If ? has_more : has_second) || has_second;
    }

    void note_reads(const Expression& expression) {
        const auto note = [&](const Expression& node) {
            if (node.is(Kind::Variable)) read_.insert(node.symbol);
            plan_.reads_fields |= node.is_special(Special::NF) || (node.is(Kind::Field) && !node.is_record());
        };
        if (!is_subscripted(expression)) return ast::for_each_expression(expression, note);
        for (const Expression* subscript : expression.operands.subspan(1)) ast::for_each_expression(*subscript, note);
    }

    ScoutPlan& plan_;
    std::set<uint32_t> read_;
};

}  // namespace

ScoutPlan plan_scout(const ast::Program& program, const Shapes& shapes, const Types& types,
                     std::span<const Statement* const> rules,
                     const std::function<bool(const ast::Expression&)>& is_wanted) {
    const Foresight foresight(program, shapes, types, rules);
    ScoutPlanner planner(shapes, foresight, is_wanted);
    ScoutPlan plan;
    for (const Statement* rule : rules) planner.add(*rule, plan.steps);
    Pruner(plan).run();
    return plan;
}

}  // namespace jitawk
