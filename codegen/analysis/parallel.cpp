#include "codegen/analysis/parallel.h"

#include "codegen/analysis/assignment.h"
#include "codegen/analysis/updates.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

uint32_t variable_of(const Expression& target) { return target.is(Kind::Element) ? target[0].symbol : target.symbol; }

class Planner {
public:
    Planner(const ast::Program& program, const Usage& usage, const Shapes& shapes)
        : program_(program), usage_(usage), shapes_(shapes), accesses_(program.variables.size()) {
        plan_.is_called.resize(program.functions.size());
        plan_.is_shared_class.resize(program.variables.size());
        plan_.sharing.resize(program.variables.size());
    }

    ParallelPlan run() {
        if (usage_.mentions(Special::RT)) refuse(0, "the program uses RT");
        for (const Statement* rule : program_.rules[kMainUnit]) visit(*rule);
        while (!pending_functions_.empty() && !plan_.obstacle) {
            const Statement* body = pending_functions_.back();
            pending_functions_.pop_back();
            visit(*body);
        }
        if (!plan_.obstacle) classify_variables();
        std::erase_if(plan_.updates, [&](const auto& entry) {
            return plan_.sharing[variable_of(*entry.second.target)] != Sharing::Logged;
        });
        return std::move(plan_);
    }

private:
    // What the code that workers would run does with one variable.
    struct Access {
        std::vector<const Expression*> mentions;
        size_t mentions_in_updates = 0;
        uint32_t write_line = 0;
        uint32_t carried_line = 0;  // Of a read that may see an earlier record's value.
        bool is_carried_anywhere = false;
    };

    void refuse(uint32_t line, std::string reason) {
        if (!plan_.obstacle) plan_.obstacle = {line, std::move(reason)};
    }

    void visit(const Statement& statement) {
        using enum Statement::Kind;
        if (plan_.obstacle) return;
        if (statement.is(Exit) || statement.is(NextFile)) plan_.serial_statements.insert(&statement);
        if (plan_.serial_statements.contains(&statement)) return;
        const uint32_t line = statement.position.line;
        if (statement.is(If)) set_aside_rare_branches(statement);
        if (statement.is(ForIn) || statement.is(Delete)) note_write(*statement.arguments[0]);
        if (statement.is(ForIn) && usage_.has_procinfo) refuse(line, "the order of this loop may depend on PROCINFO");
        if (statement.is(Evaluate) && statement.expression->is(Kind::Element)) note_write(*statement.expression);
        if ((statement.is(Print) || statement.is(Printf)) && statement.expression != nullptr) {
            plan_.redirects_output = true;
            if (statement.redirection == Redirection::Coprocess) refuse(line, "it writes to a coprocess");
        }
        note_update(statement);
        ast::for_each_own_expression(statement, [&](const Expression& expression) { note(expression); });
        for (const Statement* child : statement.children) visit(*child);
    }

    void set_aside_rare_branches(const Statement& statement) {
        for (size_t index = 0; index < statement.children.size(); ++index) {
            if (is_rarely(*statement.expression, index == 0)) plan_.serial_statements.insert(statement.children[index]);
        }
    }

    // If a variable's mentions all turn out to be those that its updates account for, it can be logged.
    void note_update(const Statement& statement) {
        const std::optional<Update> update = recognize_update(statement);
        if (!update || !program_.variables[variable_of(*update->target)].is_global()) return;
        plan_.updates.emplace(&statement, *update);
        Access& access = accesses_[variable_of(*update->target)];
        access.mentions_in_updates += update->mentions;
    }

    void note(const Expression& expression) {
        const uint32_t line = expression.position.line;
        if (const Expression* target = expression.target()) note_write(*target);
        if (shapes_.is_flexible(expression))
            refuse(line, "it uses an array of arrays, or a variable whose kind is known only at run time");
        switch (expression.kind) {
        case Kind::Variable: accesses_[expression.symbol].mentions.push_back(&expression); break;
        case Kind::Special:
            plan_.counts_records |= expression.is_special(Special::NR) || expression.is_special(Special::FNR);
            break;
        case Kind::Range: refuse(line, "a range pattern depends on earlier records"); break;
        case Kind::GetlineMain:
        case Kind::GetlineFrom: refuse(line, "getline reads in order"); break;
        case Kind::IndirectCall: refuse(line, "an indirect call could do anything"); break;
        case Kind::BuiltinCall: note_builtin(expression); break;
        case Kind::Call: {
            const Statement* body = program_.functions[expression.symbol].body;
            if (body != nullptr && !plan_.is_called[expression.symbol]) pending_functions_.push_back(body);
            plan_.is_called[expression.symbol] = body != nullptr;
            break;
        }
        default: break;
        }
    }

    void note_builtin(const Expression& call) {
        const Builtin& builtin = call.builtin();
        if (!builtin.has(Builtin::kPure))
            refuse(call.position.line, concat(builtin.name, "() must be called in order"));
        for (size_t index = 0; index < call.operands.size(); ++index) {
            if (builtin.mode(index) == 'o') note_write(call[index]);
        }
        if (builtin.name != "match") return;
        for (const std::string_view name : {"RSTART", "RLENGTH"}) {
            Access& access = accesses_[program_.find_global(name)];
            access.write_line = call.position.line;
            access.mentions.push_back(&call);
        }
    }

    void note_write(const Expression& target) {
        if (target.is(Kind::Element)) return note_write(target[0]);
        if (target.is(Kind::Variable)) accesses_[target.symbol].write_line = target.position.line;
        if (target.is(Kind::Special) && !target.is_special(Special::NF))
            refuse(target.position.line, concat("it assigns to ", kSpecials[target.symbol].name));
    }

    void find_carried_reads() {
        const Assignments assignments = find_assignments(program_, usage_, {std::vector<bool>(accesses_.size()), true});
        const std::vector<bool>& is_carried = assignments.may_precede_assignment;
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& expression) {
                if (is_carried[expression.id]) accesses_[expression.symbol].is_carried_anywhere = true;
            });
        });
        for (Access& access : accesses_) {
            const auto carried = std::ranges::find_if(
                access.mentions, [&](const Expression* mention) { return is_carried[mention->id]; });
            if (carried != access.mentions.end()) access.carried_line = (*carried)->position.line;
        }
    }

    Sharing classify(uint32_t variable) {
        const Access& access = accesses_[variable];
        const bool is_array = shapes_.of[variable] == Shape::Array;
        if (access.write_line == 0) return Sharing::ReadOnly;
        if (access.carried_line == 0 && !access.is_carried_anywhere && !shapes_.is_built_in_array[variable])
            return Sharing::Private;
        if (access.mentions.size() == access.mentions_in_updates) return Sharing::Logged;
        if (access.carried_line == 0 && !is_array) return Sharing::PrivateAndLogged;
        const std::string name = in_quotes(program_.variables[variable].name);
        refuse(access.carried_line != 0 ? access.carried_line : access.write_line,
               name + (access.carried_line != 0 ? " is used here, and an earlier record may have changed it"
                                                : " is filled here, and read after the record"));
        return Sharing::ReadOnly;
    }

    void classify_variables() {
        find_carried_reads();
        for (uint32_t variable = 0; variable < accesses_.size(); ++variable) {
            if (!program_.variables[variable].is_global()) continue;
            if (shapes_.of[variable] == Shape::Flexible && accesses_[variable].write_line != 0)
                refuse(accesses_[variable].write_line, "it changes a variable that is seen by name");
            plan_.sharing[variable] = classify(variable);
            if (plan_.sharing[variable] == Sharing::ReadOnly && !accesses_[variable].mentions.empty())
                plan_.is_shared_class[shapes_.class_of[variable]] = true;
        }
        for (uint32_t variable = 0; variable < accesses_.size(); ++variable) {
            const bool is_array_parameter =
                !program_.variables[variable].is_global() && shapes_.of[variable] == Shape::Array;
            if (is_array_parameter && accesses_[variable].write_line != 0 &&
                plan_.is_shared_class[shapes_.class_of[variable]]) {
                refuse(accesses_[variable].write_line,
                       concat(in_quotes(program_.variables[variable].name), " may be an array that all records share"));
            }
        }
    }

    const ast::Program& program_;
    const Usage& usage_;
    const Shapes& shapes_;
    std::vector<Access> accesses_;
    std::vector<const Statement*> pending_functions_;
    ParallelPlan plan_;
};

}  // namespace

ParallelPlan plan_parallel(const ast::Program& program, const Usage& usage, const Shapes& shapes) {
    return Planner(program, usage, shapes).run();
}

}  // namespace jitawk
