#include "codegen/parts/folding.h"

#include "codegen/analysis/early_rules.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

class FoldingPlanner {
public:
    FoldingPlanner(const PartFacts& facts, const Code& code, Folding folding)
        : facts_(facts),
          is_eager_(folding == Folding::Eager),
          variables_(facts.program.variables),
          shapes_(facts.shapes),
          uses_(variables_.size()) {
        plan_.code = code;
        plan_.is_shared_class.resize(variables_.size());
        plan_.sharing.resize(variables_.size(), PartSharing::Private);
    }

    FoldingPlan run() {
        plan_.code.for_each_statement([&](const Statement& statement, uint32_t) {
            ast::for_each_own_expression(statement, [&](const Expression& node) { check_kind(node); });
        });
        visit(*plan_.code.rules, {});
        for (const Statement* body : plan_.code.functions) {
            if (body != nullptr) visit(*body, {});
        }
        for (uint32_t variable = 0; variable < variables_.size(); ++variable) {
            if (!variables_[variable].is_global()) continue;
            plan_.sharing[variable] = classify(variable);
            if (plan_.sharing[variable] <= PartSharing::SetPerFile && facts_.sharing.is_used[variable])
                plan_.is_shared_class[shapes_.class_of[variable]] = true;
        }
        std::erase_if(plan_.updates, [&](const auto& entry) { return !is_folded(entry.second); });
        std::erase_if(plan_.guards, [&](const auto& entry) { return !is_folded(entry.second.test); });
        return std::move(plan_);
    }

private:
    // What the code does with one variable.
    struct Uses {
        uint32_t other_line = 0;  // Of the first use that is no update.
        bool is_tested = false;
        bool has_extreme = false;
        bool is_updated_under_test = false;
        bool is_written_by_any_record = false;  // And not only by a file statement.
    };

    // Where a statement is.
    struct Setting {
        bool is_under_test = false;
        bool is_for_file = false;
    };

    bool is_folded(const Update& update) const {
        return plan_.sharing[variable_of(*update.target)] == PartSharing::Folded;
    }

    void refuse(uint32_t line, std::string reason) {
        if (!plan_.obstacle) plan_.obstacle = {line, std::move(reason)};
    }

    void check_kind(const Expression& node) {
        const Expression& root = root_of(node);
        const auto is_flexible = [&](const Expression* one) { return shapes_.is_flexible(*one); };
        if (is_flexible(&node) &&
            !(shapes_.is_array(root) && variables_[root.symbol].is_global() && !shapes_.is_built_in_array[root.symbol]))
            refuse(node.position.line, "it uses a variable whose kind is known only at run time");
        if (node.is(Kind::Call) && std::ranges::any_of(node.operands, is_flexible))
            refuse(node.position.line, "it passes what may be a subarray to a function");
    }

    void visit(const Statement& statement, Setting setting) {
        if (const std::optional<Update> update = recognize_update(facts_, statement))
            return note(plan_.updates[&statement] = *update, setting);
        if (const std::optional<Guard> guard = recognize_guard(facts_, statement)) {
            note((plan_.guards[&statement] = *guard).test, setting);
            setting.is_under_test = true;
        } else {
            for_each_root(statement, [&](const Expression& root) { note(root, setting); });
        }
        for (const Statement* child : statement.children) {
            const bool is_for_file =
                statement.is(Statement::Kind::If) &&
                find_earliness(*statement.expression, child == statement.children[0]) == Earliness::StartOfEachFile;
            if (is_for_file) plan_.file_statements.insert(child);
            visit(*child, {setting.is_under_test, setting.is_for_file || is_for_file});
        }
    }

    void note(const Update& update, Setting setting) {
        Uses& uses = uses_[variable_of(*update.target)];
        uses.has_extreme |= is_extreme(update.effect);
        uses.is_tested |= is_test(update.effect);
        uses.is_updated_under_test |= setting.is_under_test;
        uses.is_written_by_any_record |= !setting.is_for_file;
        for_each_input(facts_, update, [&](const Expression& input) { note(input, setting); });
    }

    void note(const Expression& expression, Setting setting) {
        facts_.anatomy.for_each_touch_within(expression, [&](const Expression& node, Touch touch) {
            if (!is_variable(touch.resource)) return;
            Uses& uses = uses_[touch.resource];
            if (uses.other_line == 0) uses.other_line = node.position.line;
            // A callee may change an array.
            const bool is_passed = node.is(Kind::Call) && facts_.sharing.functions[node.symbol].writes.contains(
                                                              facts_.anatomy.alias_of(touch.resource));
            uses.is_written_by_any_record |= (touch.writes() || is_passed) && !setting.is_for_file;
        });
    }

    PartSharing classify(uint32_t variable) {
        const Uses& uses = uses_[variable];
        const Sharing sharing = facts_.sharing.of[variable];
        const bool is_nested = shapes_.of[variable] == Shape::Array && shapes_.is_nested[shapes_.class_of[variable]];
        const bool is_only_updated = uses.other_line == 0;
        const bool is_plain = is_only_updated && !uses.is_tested;
        if (sharing == Sharing::ReadOnly) return PartSharing::ReadOnly;
        if (sharing == Sharing::LastValue)
            return is_plain && (is_eager_ || uses.is_updated_under_test) ? PartSharing::Folded : PartSharing::LastValue;
        if (sharing == Sharing::Private && !is_nested)
            return is_plain && uses.is_updated_under_test ? PartSharing::Folded : PartSharing::Private;
        const bool can_be_set_per_file = !uses.is_written_by_any_record && !is_nested;
        if (is_only_updated &&
            (is_eager_ || !can_be_set_per_file || (is_plain && !uses.is_updated_under_test && !uses.has_extreme)))
            return PartSharing::Folded;
        if (!can_be_set_per_file)
            refuse(uses.other_line, concat(in_quotes(variables_[variable].name),
                                           " is used here, and an earlier record may have changed it"));
        return PartSharing::SetPerFile;
    }

    const PartFacts& facts_;
    bool is_eager_;
    const std::vector<ast::Variable>& variables_;
    const Shapes& shapes_;
    std::vector<Uses> uses_;
    FoldingPlan plan_;
};

}  // namespace

FoldingPlan plan_folding(const PartFacts& facts, const Code& code, Folding folding) {
    return FoldingPlanner(facts, code, folding).run();
}

}  // namespace jitawk
