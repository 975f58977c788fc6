#include "codegen/analysis/folding.h"

#include "codegen/analysis/assignment.h"
#include "codegen/analysis/last_record.h"
#include "codegen/analysis/updates.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

class FoldingPlanner {
public:
    FoldingPlanner(const ast::Program& program, const Usage& usage, const Shapes& shapes)
        : program_(program),
          usage_(usage),
          shapes_(shapes),
          
          accesses_(program.variables.size()) {
        plan_.is_called.resize(program.functions.size());
        plan_.is_shared_class.resize(program.variables.size());
        plan_.sharing.resize(program.variables.size());
    }

    FoldingPlan run() {
        if (usage_.mentions(Special::RT)) refuse(0, "the program uses RT");
        for (const Statement* rule : program_.rules[kMainUnit]) visit(*rule);
        while (!pending_functions_.empty() && !plan_.obstacle) {
            const Statement* body = pending_functions_.back();
            pending_functions_.pop_back();
            visit(*body);
        }
        if (!plan_.obstacle) classify_variables();
        std::erase_if(plan_.updates, [&](const auto& entry) { return !is_logged(entry.second); });
        std::erase_if(plan_.guards, [&](const auto& entry) { return !is_logged(entry.second.test); });
        plan_.end_reads_record = may_read_last_record(program_, usage_, shapes_);
        
        return std::move(plan_);
    }

private:
    // What the code that parts would run does with one variable.
    struct Access {
        bool is_only_updated() const { return mentions.size() == mentions_in_updates; }
        bool is_tested() const { return std::ranges::any_of(updates, is_test, &Update::effect); }
        std::vector<const Expression*> mentions;
        size_t mentions_in_updates = 0;
        uint32_t write_line = 0;
        uint32_t carried_line = 0;  // Of a read that may see an earlier record's value.
        bool is_carried_anywhere = false;
        bool is_written_by_any_record = false;  // And not only by a file statement.
        std::vector<Update> updates;            // Tests too.
        std::vector<const Statement*> guards;   // Those that it is updated under.
        uint32_t flexible_line = 0;             // Of a use of an element that may be an array.
    };

    bool is_logged(const Update& update) const {
        return plan_.sharing[variable_of(*update.target)] == PartSharing::Logged;
    }

    void refuse(uint32_t line, std::string reason) {
        if (!plan_.obstacle) plan_.obstacle = {line, std::move(reason)};
    }

    void visit(const Statement& statement) {
        using enum Statement::Kind;
        if (plan_.obstacle) return;
        if (statement.is(Exit) || statement.is(NextFile)) plan_.serial_statements.insert(&statement);
        if (plan_.serial_statements.contains(&statement)) return;
        const bool was_in_file_statement = is_in_file_statement_;
        is_in_file_statement_ |= plan_.file_statements.contains(&statement);
        const uint32_t line = statement.position.line;
        if (statement.is(If)) set_aside_rare_branches(statement);
        if (statement.is(ForIn) || statement.is(Delete)) note_write(*statement.arguments[0]);
        if (statement.is(ForIn) && usage_.has_procinfo) refuse(line, "the order of this loop may depend on PROCINFO");
        if (statement.is(Evaluate) && statement.expression->is(Kind::Element)) note_write(*statement.expression);
        if (statement.redirection == Redirection::Coprocess) refuse(line, "it writes to a coprocess");
        const Statement* const outer_guard = guard_;
        if (!note_update(statement) && guard_ == nullptr) note_guard(statement);
        ast::for_each_own_expression(statement, [&](const Expression& expression) { note(expression); });
        for (const Statement* child : statement.children) visit(*child);
        guard_ = outer_guard;
        is_in_file_statement_ = was_in_file_statement;
    }

    void set_aside_rare_branches(const Statement& statement) {
        for (size_t index = 0; index < statement.children.size(); ++index) {
            const Earliness earliness = find_earliness(*statement.expression, index == 0);
 if (earliness != Earliness::Anywhere) (earliness == Earliness::StartOfEachFile ? plan_.file_statements : plan_.serial_statements).insert(statement.children[index]);
        }
    }

    // If a variable's mentions all turn out to be those that its updates account for, it can be logged.
    bool account_for(const Update& update) {
        if (!program_.variables[variable_of(*update.target)].is_global()) return false;
        Access& access = accesses_[variable_of(*update.target)];
        access.mentions_in_updates += update.mentions;
        access.updates.push_back(update);
        return true;
    }

    bool note_update(const Statement& statement) {
        const std::optional<Update> update = recognize_update(statement);
        if (!update) return false;
        if (guard_ != nullptr) accesses_[variable_of(*update->target)].guards.push_back(guard_);
        if (account_for(*update)) plan_.updates.emplace(&statement, *update);
        return true;
    }

    void note_guard(const Statement& statement) {
        const std::optional<GuardedUpdates> guard = recognize_guard(statement);
        if (!guard || !account_for(guard->test)) return;
        plan_.guards.emplace(&statement, *guard);
        guard_ = &statement;
    }

    void note_flexible(const Expression& expression) {
        const Expression& root = root_of(expression);
        if (expression.is(Kind::Element) && shapes_.is_array(root) && program_.variables[root.symbol].is_global() &&
            !shapes_.is_built_in_array[root.symbol]) {
            accesses_[root.symbol].flexible_line = expression.position.line;
        } else {
            refuse(expression.position.line, "it uses a variable whose kind is known only at run time");
        }
    }

    void note(const Expression& expression) {
        const uint32_t line = expression.position.line;
        if (const Expression* target = expression.target()) note_write(*target);
        if (shapes_.is_flexible(expression)) note_flexible(expression);
        switch (expression.kind) {
        case Kind::Variable: accesses_[expression.symbol].mentions.push_back(&expression); break;
        
        case Kind::Range: refuse(line, "a range pattern depends on earlier records"); break;
        case Kind::GetlineMain: ++plan_.getline_count; break;
        case Kind::GetlineFrom: refuse(line, "getline from a file or command reads in order"); break;
        case Kind::IndirectCall: refuse(line, "an indirect call could do anything"); break;
        case Kind::BuiltinCall: note_builtin(expression); break;
        case Kind::Call: {
            if (std::ranges::any_of(expression.operands, [&](auto* one) { return shapes_.is_flexible(*one); }))
                refuse(line, "it passes what may be a subarray to a function");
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
        if (!builtin.has(Builtin::kPure) || (call.calls(Builtin::kFormatsDate) && call.operands.size() < 2))
            refuse(call.position.line, concat(builtin.name, "() must be called in order"));
        if (const uint32_t environment = program_.find_global("ENVIRON");
            builtin.has(Builtin::kReadsZone) && environment != ast::kNone)
            accesses_[environment].mentions.push_back(&call);
        for (size_t index = 0; index < call.operands.size(); ++index) {
            if (builtin.fills(index)) note_write(call[index]);
        }
        if (!builtin.has(Builtin::kSetsMatch)) return;
        for (const std::string_view name : {"RSTART", "RLENGTH"}) {
            note_write(program_.find_global(name), call.position.line);
            accesses_[program_.find_global(name)].mentions.push_back(&call);
        }
    }

    void note_write(uint32_t variable, uint32_t line) {
        accesses_[variable].write_line = line;
        accesses_[variable].is_written_by_any_record |= !is_in_file_statement_;
    }

    void note_write(const Expression& target) {
        if (target.is(Kind::Element)) return note_write(target[0]);
        if (target.is(Kind::Variable)) note_write(target.symbol, target.position.line);
        if (target.is(Kind::Special) && !target.is_special(Special::NF))
            refuse(target.position.line, concat("it assigns to ", kSpecials[target.symbol].name));
    }

    std::vector<bool> find_reads_of_earlier_values(bool does_getline_succeed) const {
        const AssignmentRules rules{std::vector<bool>(accesses_.size()), true, does_getline_succeed};
        return find_assignments(program_, usage_, rules).may_precede_assignment;
    }

    // In the serial run, a getline at the end of the input leaves its variable as some part may have set it.
    void find_carried_reads() {
        std::vector<bool> is_carried = find_reads_of_earlier_values(false);
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& expression) {
                if (is_carried[expression.id]) accesses_[expression.symbol].is_carried_anywhere = true;
            });
        });
        if (plan_.getline_count > 0) is_carried = find_reads_of_earlier_values(true);
        for (Access& access : accesses_) {
            const auto carried = std::ranges::find_if(
                access.mentions, [&](const Expression* mention) { return is_carried[mention->id]; });
            if (carried != access.mentions.end()) access.carried_line = (*carried)->position.line;
        }
    }

    PartSharing classify(uint32_t variable) {
        const Access& access = accesses_[variable];
        const bool is_array = shapes_.of[variable] == Shape::Array;
        if (access.write_line == 0) return PartSharing::ReadOnly;
        const bool may_be_private = access.carried_line == 0 && !access.is_carried_anywhere &&
                                    !shapes_.is_built_in_array[variable] && access.flexible_line == 0;
        if (may_be_private) return PartSharing::Private;
        const bool may_be_copied = access.carried_line == 0 && !is_array;
        if (access.is_only_updated() && !(may_be_copied && access.is_tested())) return PartSharing::Logged;
        if (may_be_copied) return PartSharing::PrivateAndLogged;
        if (!access.is_written_by_any_record && access.flexible_line == 0 && !shapes_.is_built_in_array[variable])
            return PartSharing::SetPerFile;
        const std::string name = in_quotes(program_.variables[variable].name);
        refuse(access.carried_line != 0 ? access.carried_line : access.write_line,
               name + (access.carried_line != 0 ? " is used here, and an earlier record may have changed it"
                                                : " is filled here, and read after the record"));
        return PartSharing::ReadOnly;
    }

    // A part cannot take back a change that it has made itself, and the merge makes all tests first.
    void check_guards(uint32_t variable) {
        const Access& access = accesses_[variable];
        for (const Statement* statement : access.guards) {
            const Update& test = plan_.guards.at(statement).test;
            const bool is_own = variable_of(*test.target) == variable;
            if (!is_logged(test)) continue;
            if (access.is_only_updated() && !access.is_tested() && program_.variables[variable].is_global())
                plan_.sharing[variable] = PartSharing::Logged;
            if (plan_.sharing[variable] != PartSharing::Logged || (access.is_tested() && !is_own) ||
                (is_own && std::ranges::count(access.guards, statement) > 1)) {
                refuse(statement->position.line, concat("whether ", in_quotes(program_.variables[variable].name),
                                                        " changes here depends on earlier records"));
            }
        }
    }

    FoldedVariable describe_folding(uint32_t variable) {
        const Access& access = accesses_[variable];
        if (plan_.sharing[variable] != PartSharing::Logged) return {};
        const uint32_t depth = depth_of(*access.updates.front().target);
        if (std::ranges::any_of(access.updates, [&](const Update& one) { return depth_of(*one.target) != depth; }) ||
            (depth == 0) != (shapes_.of[variable] == Shape::Scalar))
            refuse(access.write_line,
                   concat(in_quotes(program_.variables[variable].name), " is changed at two depths"));
        return {.has_paths = access.flexible_line != 0 && depth > 0, .is_tested = access.is_tested()};
    }

    void classify_variables() {
        find_carried_reads();
        for (uint32_t variable = 0; variable < accesses_.size(); ++variable) {
            if (!program_.variables[variable].is_global()) continue;
            if (shapes_.of[variable] == Shape::Flexible && accesses_[variable].write_line != 0)
                refuse(accesses_[variable].write_line, "it changes a variable that is seen by name");
            if (program_.variables[variable].name == "FIELDS" && shapes_.is_built_in_array[variable] &&
                accesses_[variable].write_line != 0)
                refuse(accesses_[variable].write_line, "it changes FIELDS, which the input fills too");
            plan_.sharing[variable] = classify(variable);
            if (plan_.sharing[variable] <= PartSharing::SetPerFile && !accesses_[variable].mentions.empty())
                plan_.is_shared_class[shapes_.class_of[variable]] = true;
        }
        for (uint32_t variable = 0; variable < accesses_.size(); ++variable) {
            check_guards(variable);
            if (plan_.sharing[variable] >= PartSharing::PrivateAndLogged)
                plan_.folding[variable] = describe_folding(variable);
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
    
    bool is_in_file_statement_ = false;
    std::vector<Access> accesses_;
    const Statement* guard_ = nullptr;  // The one that is being visited.
    std::vector<const Statement*> pending_functions_;
    FoldingPlan plan_;
};

}  // namespace

FoldingPlan plan_folding(const ast::Program& program, const Usage& usage, const Shapes& shapes) {
    return FoldingPlanner(program, usage, shapes).run();
}

}  // namespace jitawk
