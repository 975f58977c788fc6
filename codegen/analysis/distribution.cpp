#include "codegen/analysis/distribution.h"

#include <cmath>
#include <map>
#include <set>

#include "codegen/analysis/updates.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

bool is_counter(const Expression& expression) {
    return expression.is_special(Special::NR) || expression.is_special(Special::FNR);
}

// `NR < 3`, `1 == FNR`: past `last`, the outcome no longer changes.
struct EarlyTest {
    const Expression* counter;
    uint32_t last;
};

std::optional<EarlyTest> recognize_early_test(const Expression& test) {
    if (!test.is(Kind::Compare)) return std::nullopt;
    const bool is_mirrored = is_counter(test[1]);
    const Expression& counter = test[is_mirrored ? 1 : 0];
    const Expression& bound = test[is_mirrored ? 0 : 1];
    if (!is_counter(counter) || !bound.is(Kind::Number) || !(bound.number <= kEarlyRecords)) return std::nullopt;
    const Operator operation = is_mirrored ? mirrored(test.operation) : test.operation;
    const bool stops_short = operation == Operator::Less || operation == Operator::GreaterEqual;
    return EarlyTest{&counter,
                     static_cast<uint32_t>(std::max(stops_short ? std::ceil(bound.number) - 1 : bound.number, 0.0))};
}

bool compares_counters(const Expression& test) {
    return test.is(Kind::Compare) && is_counter(test[0]) && is_counter(test[1]);
}

bool is_order_test(Effect effect) { return is_test(effect) && effect != kCountFirst && effect != (kTest | kIfAbsent); }

// Updates of one family fold into one step.
Effect family_of(Effect effect) { return is_sum(effect) ? kSum : effect == kCreate ? kAssign : effect; }

bool has_same_subscripts(const Expression& one, const Expression& other) {
    if (!one.is(Kind::Element) || !other.is(Kind::Element)) return one.kind == other.kind;
    const auto are_same = [](const Expression* first, const Expression* second) {
        return ast::is_same(*first, *second);
    };
    return has_same_subscripts(one[0], other[0]) &&
           std::ranges::equal(one.operands.subspan(1), other.operands.subspan(1), are_same);
}

class Distributor {
public:
    Distributor(const ast::Program& program, const Usage& usage, const Shapes& shapes)
        : program_(program), usage_(usage), shapes_(shapes), plan_{plan_folding(program, usage, shapes)} {}

    DistributionPlan run() {
        check_program();
        if (plan_.obstacle) return std::move(plan_);
        for (const Statement* rule : program_.rules[kMainUnit]) visit(*rule, nullptr);
        for (uint32_t index = 0; index < program_.functions.size(); ++index) {
            if (plan_.is_called[index]) visit(*program_.functions[index].body, nullptr);
        }

        for (const auto& [variable, changes] : changes_) check_changes(variable, changes);
        find_watched_classes();
        plan_.given.assign(given_.begin(), given_.end());
        plan_.needs.group = 1 + plan_.getline_count;
        if (std::ranges::count(plan_.sharing, PartSharing::SetPerFile) == 0) plan_.needs.file_head_records = 0;
        return std::move(plan_);
    }

private:
    // All that the rules do to one logged variable.
    struct Changes {
        uint32_t line = 0;
        uint32_t depth = 0;
        std::set<Effect> families;  // Of those that depend on no test, or on its own.
        std::set<Effect> guarded_families;
        std::vector<const Statement*> tests;
        size_t updates = 0;
    };

    void refuse(uint32_t line, std::string reason) {
        if (!plan_.obstacle) plan_.obstacle = {line, std::move(reason)};
    }

    void check_program() {
        if (!usage_.reads_input) refuse(0, "it reads no input");
        if (usage_.has_symbol_table) refuse(0, "it uses SYMTAB");
        for (const FixedUnit unit : {kBeginFileUnit, kEndFileUnit}) {
            if (!program_.rules[unit].empty())
                refuse(program_.rules[unit][0]->position.line, "BEGINFILE and ENDFILE run between parts");
        }
        const uint32_t arguments = program_.find_global("ARGV");
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& one) {
                if (one.is_special(Special::ARGC) || one.is_special(Special::ARGIND) ||
                    (one.is(Kind::Variable) && one.symbol == arguments))
                    refuse(one.position.line, "it looks at its operands, and each part has its own");
            });
        });
        for (const Statement* rule : program_.rules[kBeginUnit]) refuse_getline_in_begin(*rule);
    }

    void refuse_getline_in_begin(const Statement& body) {
        ast::for_each_statement(body, [&](const Statement& statement) {
            ast::for_each_own_expression(statement, [&](const Expression& one) {
                if (one.is(Kind::GetlineMain))
                    refuse(one.position.line, "BEGIN reads the input; use a rule like NR == 1");
                const Statement* callee = one.is(Kind::Call) ? program_.functions[one.symbol].body : nullptr;
                if (callee != nullptr && called_in_begin_.insert(callee).second) refuse_getline_in_begin(*callee);
            });
        });
    }

    void visit(const Statement& statement, const Update* test) {
        if (plan_.serial_statements.contains(&statement)) return;
        if (statement.is(Statement::Kind::If)) note_rare_branches(statement);
        if (statement.is(Statement::Kind::Print) || statement.is(Statement::Kind::Printf))
            plan_.has_guarded_prints |= test != nullptr;
        if (statement.is(Statement::Kind::Printf)) note_format(statement.arguments);
        if (statement.expression != nullptr) visit(*statement.expression);
        for (const Expression* argument : statement.arguments) visit(*argument);
        if (const auto update = plan_.updates.find(&statement); update != plan_.updates.end())
            return note_update(statement, update->second, test);
        if (const auto guard = plan_.guards.find(&statement); guard != plan_.guards.end()) {
            test = &guard->second.test;
            changes_of(statement, *test).tests.push_back(&statement);
            given_.insert(variable_of(*test->target));
        }
        for (const Statement* child : statement.children) visit(*child, test);
    }

    void visit(const Expression& expression) {
        uint32_t& counted = plan_.needs.counted_records;
        if (const std::optional<EarlyTest> test = recognize_early_test(expression);
            test || compares_counters(expression)) {
            counted = std::max(counted, (test ? test->last : 0) + 1);
            return;
        }
        if (is_counter(expression)) counted = PartNeeds::kAll;
        if (expression.is(Kind::BuiltinCall)) note_builtin(expression);
        if (expression.is(Kind::Variable)) note_variable(expression);
        if (expression.is_special(Special::ERRNO))
            refuse(expression.position.line, "ERRNO is not the same in every part");
        for (const Expression* operand : expression.operands) visit(*operand);
    }

    void note_format(std::span<Expression* const> arguments) {
        plan_.groups_digits |=
            !arguments.empty() && (!arguments[0]->is(Kind::String) || contains(arguments[0]->text, '\''));
    }

    void note_builtin(const Expression& call) {
        constexpr std::string_view kLocalConversions = "%a%A%b%B%c%p%r%x%X%Z%Ec%Ex%EX%EY%Ob%OB%Od";
        plan_.reads_zone |= call.builtin().has(Builtin::kReadsZone);
        if (call.calls(ir::Op::write_format)) note_format(call.operands);
        if (call.calls(Builtin::kFormatsDate))
            plan_.date_formats += concat(call[0].is(Kind::String) ? call[0].text : kLocalConversions, ' ');
    }

    void note_variable(const Expression& mention) {
        const ast::Variable& variable = program_.variables[mention.symbol];
        if (!variable.is_global() || plan_.sharing[mention.symbol] > PartSharing::SetPerFile) return;
        if (variable.name == "ENVIRON" || variable.name == "PROCINFO")
            refuse(mention.position.line,
                   concat(variable.name, " is not the same in every part; copy what is needed in BEGIN"));
        if (variable.name != "FIELDS" || !shapes_.is_built_in_array[mention.symbol]) given_.insert(mention.symbol);
    }

    void note_rare_branches(const Statement& statement) {
        const auto has_child_in = [&](const auto& statements) {
            return std::ranges::any_of(statement.children,
                                       [&](const Statement* child) { return statements.contains(child); });
        };
        const bool is_in_head = has_child_in(plan_.serial_statements);
        PartNeeds& needs = plan_.needs;
        ast::for_each_expression(*statement.expression, [&](const Expression& one) {
            needs.head_has_first_file |=
                is_in_head && compares_counters(one) && one[0].symbol != one[1].symbol &&
                std::max(find_earliness(one, true), find_earliness(one, false)) != Earliness::Anywhere;
            const std::optional<EarlyTest> test = recognize_early_test(one);
            if (!test) return;
            if (test->counter->is_special(Special::NR)) {
                if (is_in_head) needs.head_records = std::max(needs.head_records, test->last);
            } else if (has_child_in(plan_.file_statements)) {
                needs.file_head_records = std::max(needs.file_head_records, test->last);
            }
        });
    }

    Changes& changes_of(const Statement& statement, const Update& update) {
        const uint32_t variable = variable_of(*update.target);
        changes_[variable].depth = depth_of(*update.target);
        changes_[variable].line = statement.position.line;
        return changes_[variable];
    }

    void note_update(const Statement& statement, const Update& update, const Update* test) {
        Changes& changes = changes_of(statement, update);
        const bool is_own = test != nullptr && variable_of(*test->target) == variable_of(*update.target);
        (test == nullptr || is_own ? changes.families : changes.guarded_families).insert(family_of(update.effect));
        ++changes.updates;
        plan_.has_sums |= update.effect == kSum || update.effect == kSubtract;
    }

    // Whether all that the statement does is to assign to what the next success of the test assigns to as well.
    bool is_undone_by_next(const Statement& statement, const Update& test) const {
        if (statement.is(Statement::Kind::Block))
            return std::ranges::all_of(statement.children,
                                       [&](const Statement* child) { return is_undone_by_next(*child, test); });
        const auto found = plan_.updates.find(&statement);
        if (found == plan_.updates.end() || found->second.effect != kAssign) return false;
        return found->second.target->is(Kind::Variable) || has_same_subscripts(*found->second.target, *test.target);
    }

    void check_changes(uint32_t variable, const Changes& changes) {
        FoldedVariable& folding = plan_.folding[variable];
        folding.depth = changes.depth;
        const std::string name = in_quotes(program_.variables[variable].name);
        if (changes.families.size() - changes.families.count(kAssign) > 1)
            refuse(changes.line, name + " is changed in two ways, so a part would have to send every change");
        const std::set<Effect> sums{kSum};
        const bool may_mix =
            changes.families == std::set{kAssign} || (changes.families == sums && changes.guarded_families == sums);
        if (!changes.families.empty() && !changes.guarded_families.empty() && !may_mix)
            refuse(changes.line, name + " is changed both with and without a test that depends on earlier records");
        for (const Statement* statement : changes.tests) {
            const Update& test = plan_.guards.at(statement).test;
            if (test.effect == (kTest | kIfAbsent)) continue;
            if (changes.tests.size() > 1 || changes.updates > (is_order_test(test.effect) ? 1 : 0))
                refuse(statement->position.line, name + " is tested here, and changed elsewhere too");
            folding.keeps_only_best = is_order_test(test.effect) && is_undone_by_next(*statement->children[0], test);
        }
    }

    // Reading a missing element creates it, but only in that part. It matters if anything can tell.
    void find_watched_classes() {
        const Anatomy anatomy(program_, shapes_);
        for (uint32_t variable = 0; variable < program_.variables.size(); ++variable)
            plan_.is_watched_class.push_back(anatomy.is_watched(variable));
    }

    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    DistributionPlan plan_;
    std::map<uint32_t, Changes> changes_;  // By variable.
    std::set<uint32_t> given_;
    std::set<const Statement*> called_in_begin_;
};

}  // namespace

DistributionPlan plan_distribution(const ast::Program& program, const Usage& usage, const Shapes& shapes) {
    return Distributor(program, usage, shapes).run();
}

}  // namespace jitawk
