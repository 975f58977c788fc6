#include "codegen/parts/arms.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;

class ArmChecker {
public:
    ArmChecker(const PartFacts& facts, const FoldingPlan& plan) : facts_(facts), plan_(plan) {}

    std::optional<Obstacle> run() {
        visit(*plan_.code.rules);
        is_in_function_ = true;
        for (const Statement* body : plan_.code.functions) {
            doubtful_.clear();
            if (body != nullptr) visit(*body);
        }
        return obstacle_;
    }

private:
    void refuse(Position position, std::string_view what) {
        if (!obstacle_) obstacle_ = {position.line, concat("whether ", what, " here depends on earlier records")};
    }

    void refuse_change(Position position, Resource resource) {
        refuse(position, is_variable(resource) ? concat(in_quotes(facts_.program.variables[resource].name), " changes")
                                               : "the record changes");
    }

    void visit(const Statement& statement) {
        using enum Statement::Kind;
        if (plan_.guards.contains(&statement)) return visit_guard(statement, plan_.guards.at(&statement));
        if (plan_.updates.contains(&statement))
            return for_each_input(facts_, plan_.updates.at(&statement),
                                  [&](const Expression& input) { visit(input, false); });
        const bool is_loop = statement.is(Loop) || statement.is(DoWhile) || statement.is(ForIn);
        const bool leaves = statement.is(Next) || statement.is(Return) ||
                            (loops_ == 0 && (statement.is(Break) || statement.is(Continue)));
        if (guard_ != nullptr && leaves) refuse(statement.position, "the rest is skipped");
        loops_ += is_loop ? 1 : 0;
        const std::set<Resource> before = doubtful_;
        visit_parts(statement);
        if (is_loop && doubtful_ != before) visit_parts(statement);
        loops_ -= is_loop ? 1 : 0;
    }

    // A child may be skipped, or left early. So what it assigns settles a doubt only within it.
    void visit_parts(const Statement& statement) {
        for_each_root(statement, [&](const Expression& root) { visit(root, !statement.is(Statement::Kind::DoWhile)); });
        for (const Statement* child : statement.children) {
            statement.is(Statement::Kind::Block) ? visit(*child) : visit_branch(*child);
        }
    }

    void visit_branch(const Statement& branch) {
        std::set<Resource> before = doubtful_;
        const auto doubts = static_cast<ptrdiff_t>(doubts_.size());
        visit(branch);
        before.insert(doubts_.begin() + doubts, doubts_.end());
        doubtful_ = std::move(before);
    }

    void visit_guard(const Statement& statement, const Guard& guard) {
        if (guard_ != nullptr) return refuse(statement.position, "the test is made");
        for_each_input(facts_, guard.test, [&](const Expression& input) { visit(input, false); });
        guard_ = &guard;
        const unsigned loops = std::exchange(loops_, 0);
        for (const Statement* arm : {guard.if_true, guard.if_false}) {
            if (arm != nullptr) visit_branch(*arm);
            doubts_.insert(doubts_.end(), written_.begin(), written_.end());
            doubtful_.merge(std::exchange(written_, {}));
        }
        loops_ = loops;
        guard_ = nullptr;
    }

    void visit(const Expression& node, bool is_sure) {
        const bool may_skip = node.is(Kind::And) || node.is(Kind::Or) || node.is(Kind::Conditional);
        facts_.anatomy.take_apart(
            node,
            [&](const Expression& operand) { visit(operand, is_sure && (!may_skip || &operand == node.operands[0])); },
            [&](Touch touch) { note(node.position, touch, is_sure); });
        if (!node.is(Kind::Call)) return;
        const FunctionFacts& function = facts_.sharing.functions[node.symbol];
        if (guard_ != nullptr && (function.has_output || !function.writes.empty()))
            refuse(node.position, "a function with effects is called");
        for (const Resource resource : doubtful_) {
            if (function.reads.contains(facts_.anatomy.alias_of(resource))) refuse_change(node.position, resource);
        }
    }

    void note(Position position, Touch touch, bool is_sure) {
        const Resource resource = touch.resource;
        if (touch.reads() && doubtful_.contains(resource)) refuse_change(position, resource);
        if (touch.use == Touch::Use::Replace && is_sure) doubtful_.erase(resource);
        if (guard_ == nullptr || !touch.writes() || resource == kCalendarResource) return;
        if (!is_variable(resource) || !is_own(resource) || is_tested(resource)) refuse_change(position, resource);
        written_.insert(resource);
    }

    bool is_tested(uint32_t variable) const {
        const auto has_it = [&](const Expression* one) { return mentions_variable(*one, variable); };
        return has_it(guard_->test.target) || std::ranges::any_of(guard_->test.operands, has_it);
    }

    // Whether nothing can read it after this record, or this call.
    bool is_own(uint32_t variable) const {
        if (facts_.program.variables[variable].is_global())
            return !is_in_function_ && plan_.sharing[variable] == PartSharing::Private;
        return facts_.shapes.of[variable] == Shape::Scalar;
    }

    const PartFacts& facts_;
    const FoldingPlan& plan_;
    std::optional<Obstacle> obstacle_;
    const Guard* guard_ = nullptr;
    bool is_in_function_ = false;
    unsigned loops_ = 0;            // Around the statement, and within any arm that it is in.
    std::set<Resource> written_;    // In this arm.
    std::set<Resource> doubtful_;   // An arm that need not count may have written them.
    std::vector<Resource> doubts_;  // Each addition to that.
};

}  // namespace

std::optional<Obstacle> check_arms(const PartFacts& facts, const FoldingPlan& plan) {
    return ArmChecker(facts, plan).run();
}

}  // namespace jitawk
