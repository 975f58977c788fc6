#include "codegen/analysis/assignment.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

// Walks in execution order with the set of assigned variables. The set only grows along a path, so
// leaving a branch is undoing the end of a list.
class AssignmentFinder {
public:
    AssignmentFinder(const ast::Program& program, const Usage& usage, const AssignmentRules& rules)
        : program_(program), usage_(usage), rules_(rules), is_assigned_(program.variables.size()) {
        result_.may_precede_assignment.resize(program.expression_count);
        result_.may_fall_off_end.resize(program.functions.size());
    }

    Assignments run() {
        for (uint32_t index = 0; index < program_.functions.size(); ++index) visit_function(index);
        for (const FixedUnit unit : {kBeginFileUnit, kEndFileUnit}) visit_and_undo(program_.rules[unit]);
        may_exit_ = false;
        visit(program_.rules[kBeginUnit]);
        const bool may_skip_to_end = may_exit_;
        for (const uint32_t variable : undo(0)) {
            if (!rules_.is_per_record && !rules_.is_set_by_operand[variable]) assign(variable);
        }
        visit_and_undo(program_.rules[kMainUnit]);
        if (may_skip_to_end) undo(0);
        visit(program_.rules[kEndUnit]);
        return std::move(result_);
    }

private:
    using Statements = std::span<const Statement* const>;

    void assign(uint32_t variable) {
        // A plain getline can open a file at any point.
        if (variable == ast::kNone || is_assigned_[variable] ||
            (usage_.has_plain_getline && rules_.is_set_by_operand[variable]))
            return;
        is_assigned_[variable] = true;
        trail_.push_back(variable);
    }

    void assign(const Expression& target) {
        if (target.is(Kind::Variable)) assign(target.symbol);
    }

    void assign_match_results() {
        for (const std::string_view name : {"RSTART", "RLENGTH"}) assign(program_.find_global(name));
    }

    std::vector<uint32_t> undo(size_t mark) {
        std::vector<uint32_t> undone(trail_.begin() + static_cast<ptrdiff_t>(mark), trail_.end());
        for (const uint32_t variable : undone) is_assigned_[variable] = false;
        trail_.resize(mark);
        return undone;
    }

    void visit_function(uint32_t index) {
        const ast::Function& function = program_.functions[index];
        if (function.body == nullptr) return;
        const size_t mark = trail_.size();
        for (uint32_t offset = 0; offset < usage_.functions[index].most_arguments; ++offset)
            assign(function.first_parameter + offset);
        result_.may_fall_off_end[index] = visit(*function.body);
        undo(mark);
    }

    void visit_and_undo(Statements statements) {
        const size_t mark = trail_.size();
        visit(statements);
        undo(mark);
    }

    // These return whether control can reach the end.
    bool visit(Statements statements) {
        bool is_reached = true;
        for (const Statement* statement : statements) is_reached &= visit(*statement);
        return is_reached;
    }

    bool visit(const Statement& statement) {
        using enum Statement::Kind;
        if (statement.is(Block) || statement.is(Case)) return visit(statement.children);
        if (statement.is(ForIn)) return visit_for_in(statement);
        if (statement.is(DoWhile)) visit_and_undo(statement.children);
        evaluate_own_expressions(statement);
        if (statement.is(If)) return visit_if(statement);
        if (statement.is(Loop) || statement.is(Switch)) {
            const size_t mark = trail_.size();
            if (statement.is(Loop) && statement.expression != nullptr) assign_if_true(*statement.expression);
            for (const Statement* child : statement.children) visit_and_undo({&child, 1});
            undo(mark);
        }
        may_exit_ |= statement.is(Exit);
        return statement.kind < Break;
    }

    void evaluate_own_expressions(const Statement& statement) {
        if (statement.is(Statement::Kind::Delete) && statement.arguments.size() == 1 &&
            statement.arguments[0]->is(Kind::Variable)) {
            if (rules_.is_per_record) assign(*statement.arguments[0]);
            return;
        }
        if (statement.expression != nullptr) read(*statement.expression);
        for (const Expression* argument : statement.arguments) read(*argument);
        // A break may skip the condition of a do-while.
        if (statement.expression != nullptr && !statement.is(Statement::Kind::DoWhile)) commit(*statement.expression);
        for (const Expression* argument : statement.arguments) commit(*argument);
    }

    bool visit_for_in(const Statement& statement) {
        read(*statement.arguments[1]);
        may_exit_ |= usage_.has_procinfo;
        const size_t mark = trail_.size();
        assign(*statement.arguments[0]);
        visit(statement.children);
        undo(mark);
        return true;
    }

    bool visit_if(const Statement& statement) {
        const size_t mark = trail_.size();
        assign_if_true(*statement.expression);
        const bool then_ends = visit(*statement.children[0]);
        const std::vector<uint32_t> by_then = undo(mark);
        const bool else_ends = visit(statement.children.subspan(1));
        if (!then_ends) return else_ends;
        std::vector<uint32_t> by_both = by_then;
        if (else_ends) std::erase_if(by_both, [&](uint32_t variable) { return !is_assigned_[variable]; });
        undo(mark);
        for (const uint32_t variable : by_both) assign(variable);
        return true;
    }

    // Within an expression only &&, || and ?: are relied on to fix the order.
    void read(const Expression& expression) {
        if (expression.is(Kind::Variable) && !is_assigned_[expression.symbol])
            result_.may_precede_assignment[expression.id] = true;
        may_exit_ |= may_exit(expression);
        if (expression.is(Kind::And) || expression.is(Kind::Or) || expression.is(Kind::Conditional)) {
            const size_t mark = trail_.size();
            read(expression[0]);
            if (expression.is(Kind::And)) assign_if_true(expression[0]);
            commit(expression[0]);
            for (const Expression* operand : expression.operands.subspan(1)) read(*operand);
            undo(mark);
            return;
        }
        for (size_t index = 0; index < expression.operands.size(); ++index) {
            if (!is_overwritten(expression, index)) read(expression[index]);
        }
    }

    bool may_exit(const Expression& expression) const {
        if (expression.is(Kind::Call)) return usage_.functions[expression.symbol].may_unwind;
        return expression.is(Kind::IndirectCall) || expression.is(Kind::GetlineMain) ||
               (expression.is(Kind::BuiltinCall) && expression.builtin().has(Builtin::kCallsBack));
    }

    // Whether the operand is a variable whose old value is never looked at.
    bool is_overwritten(const Expression& expression, size_t index) const {
        if (!expression[index].is(Kind::Variable)) return false;
        if (expression.is(Kind::Assign)) return index == 0 && expression.operation == ast::Operator::None;
        if (expression.is(Kind::GetlineMain)) return rules_.does_getline_succeed;
        return rules_.is_per_record && expression.is(Kind::BuiltinCall) && expression.builtin().fills(index);
    }

    // Notes what is assigned however the expression turns out.
    void commit(const Expression& expression) {
        if (expression.effects == 0 || expression.is(Kind::Range)) return;
        const bool is_choice = expression.is(Kind::And) || expression.is(Kind::Or) || expression.is(Kind::Conditional);
        for (size_t index = 0; index < expression.operands.size() && (index == 0 || !is_choice); ++index) {
            commit(expression[index]);
            if (is_overwritten(expression, index)) assign(expression[index]);
        }
        if (expression.is(Kind::Assign) || expression.is(Kind::PostIncrement)) assign(expression[0]);
        if (expression.calls(Builtin::kSetsMatch)) assign_match_results();
    }

    void assign_if_true(const Expression& condition) {
        if (!condition.is(Kind::And) || condition.effects == 0) return;
        for (const Expression* operand : condition.operands) assign_if_true(*operand);
        commit(condition[1]);
    }

    const ast::Program& program_;
    const Usage& usage_;
    const AssignmentRules& rules_;
    std::vector<bool> is_assigned_;
    std::vector<uint32_t> trail_;
    bool may_exit_ = false;
    Assignments result_;
};

}  // namespace

Assignments find_assignments(const ast::Program& program, const Usage& usage, const AssignmentRules& rules) {
    return AssignmentFinder(program, usage, rules).run();
}

}  // namespace jitawk
