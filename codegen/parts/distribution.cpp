#include "codegen/parts/distribution.h"

#include <cmath>
#include <set>

#include "codegen/analysis/early_rules.h"
#include "codegen/analysis/last_record.h"
#include "codegen/parts/arms.h"
#include "codegen/parts/cases.h"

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

bool may_abandon(const Statement& statement) {
    if (statement.is(Statement::Kind::Evaluate)) return statement.expression->is(Kind::Abandon);
    return std::ranges::any_of(statement.children, [](const Statement* child) { return may_abandon(*child); });
}

class Distributor {
public:
    Distributor(const PartFacts& facts, const WorkerCode& code, Folding folding)
        : facts_(facts),
          program_(facts.program),
          usage_(facts.usage),
          shapes_(facts.shapes),
          plan_{plan_folding(facts, code, folding)} {
        plan_.needs.group = 1 + code.getline_count;
    }

    DistributionPlan run() {
        check_program();
        if (!plan_.obstacle) plan_.obstacle = check_arms(facts_, plan_);
        if (plan_.obstacle) return std::move(plan_);
        plan_.histories = find_histories(facts_, plan_);
        plan_.obstacle = plan_.histories.obstacle;
        plan_.code.for_each_statement([&](const Statement& statement, uint32_t) { visit(statement); });
        // Reading a missing element creates it, but only in that part. It matters if anything can tell.
        for (uint32_t variable = 0; variable < program_.variables.size(); ++variable)
            plan_.is_watched_class.push_back(facts_.anatomy.is_watched(variable));
        plan_.given.assign(given_.begin(), given_.end());
        plan_.end_reads_record = may_read_last_record(program_, usage_, shapes_);
        if (std::ranges::count(plan_.sharing, PartSharing::SetPerFile) == 0) plan_.needs.file_head_records = 0;
        return std::move(plan_);
    }

private:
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

    void visit(const Statement& statement) {
        if (statement.is(Statement::Kind::If)) note_rare_branches(statement);
        if (statement.is(Statement::Kind::Printf)) note_format(statement.arguments);
        if (statement.expression != nullptr) visit(*statement.expression);
        for (const Expression* argument : statement.arguments) visit(*argument);
        if (plan_.guards.contains(&statement)) given_.insert(variable_of(*plan_.guards.at(&statement).test.target));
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
        const bool is_in_head = std::ranges::any_of(statement.children, [&](const Statement* child) {
            return may_abandon(*child) &&
                   find_earliness(*statement.expression, child == statement.children[0]) >= Earliness::FirstFile;
        });
        const bool is_in_file_head = std::ranges::any_of(
            statement.children, [&](const Statement* child) { return plan_.file_statements.contains(child); });
        PartNeeds& needs = plan_.needs;
        ast::for_each_expression(*statement.expression, [&](const Expression& one) {
            needs.head_has_first_file |=
                is_in_head && compares_counters(one) && one[0].symbol != one[1].symbol &&
                std::max(find_earliness(one, true), find_earliness(one, false)) != Earliness::Anywhere;
            const std::optional<EarlyTest> test = recognize_early_test(one);
            if (!test) return;
            if (test->counter->is_special(Special::NR)) {
                if (is_in_head) needs.head_records = std::max(needs.head_records, test->last);
            } else if (is_in_file_head) {
                needs.file_head_records = std::max(needs.file_head_records, test->last);
            }
        });
    }

    const PartFacts& facts_;
    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    DistributionPlan plan_;
    std::set<uint32_t> given_;
    std::set<const Statement*> called_in_begin_;
};

}  // namespace

DistributionPlan plan_distribution(const ast::Program& program, const Usage& usage, const Shapes& shapes, Types& types,
                                   Assignments& assignments) {
    const Anatomy anatomy(program, shapes);
    TreeMaker trees(program, types, assignments);
    const Facts facts{program, usage, shapes, types, anatomy, trees};
    WorkerCode code = select_worker_code(facts, Purpose::Parts);
    if (code.obstacle) return {{code.obstacle}};
    const SharingPlan sharing = plan_sharing(facts, code, true);
    const PartFacts part_facts{facts, sharing};
    static_cast<Code&>(code) = split_cases(part_facts, code);
    DistributionPlan eager = Distributor(part_facts, code, Folding::Eager).run();
    return eager.obstacle ? Distributor(part_facts, code, Folding::Sparing).run() : std::move(eager);
}

}  // namespace jitawk
