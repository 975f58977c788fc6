#include "codegen/parts/extremes.h"

#include <map>

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

// The orders of the left side to the right for which a comparison is true.
unsigned true_orders(Operator comparison) {
    switch (comparison) {
    case Operator::Less: return kIfLess;
    case Operator::LessEqual: return kIfLess | kIfEqual;
    case Operator::Greater: return kIfGreater;
    case Operator::GreaterEqual: return kIfGreater | kIfEqual;
    default: return 0;
    }
}

// Runs code in which every value is the target's or the operand's. It gives up at anything else.
class Trial {
public:
    Trial(const PartFacts& facts, const Expression& target, const Expression* operand)
        : facts_(facts), target_(target), operand_(operand) {}

    bool assigns_in(const Statement& statement) {
        Frame frame;
        run(statement, frame);
        return current_ == Role::Operand;
    }

    bool holds(const Expression& condition) { return holds(condition, Frame()); }

    // `assigns` is one of the two above.
    std::optional<Update> tabulate(const auto& assigns) {
        const auto orders_in = [&](unsigned presence, bool is_overridden) {
            unsigned orders = 0;
            for (const unsigned order : {kIfLess, kIfEqual, kIfGreater, kIfUnordered}) {
                case_ = {presence, order, is_overridden};
                current_ = Role::Target;
                has_tested_ = false;
                orders |= assigns() ? order : 0;
                require(case_.presence != kIfAbsent || (orders & order) != 0);  // The element must come to exist.
            }
            return orders;
        };
        const unsigned present = orders_in(0, false);
        const unsigned empty = orders_in(kIfEmpty, false);
        const unsigned absent = target_.is(Kind::Element) ? orders_in(kIfAbsent, false) : empty;
        require(((present & kIfLess) != 0) != ((present & kIfGreater) != 0));
        require((empty == present || empty == kAssign) && (absent == empty || absent == kAssign));
        for (const unsigned presence : {0U, unsigned{kIfEmpty}, unsigned{kIfAbsent}})
            require(override_ == nullptr || orders_in(presence, true) == kAssign);
        if (has_failed_) return std::nullopt;
        const unsigned effect = present | (empty != present ? kIfEmpty : 0) | (absent != empty ? kIfAbsent : 0);
        return Update{&target_, static_cast<Effect>(effect), {operand_}, 0, override_};
    }

private:
    enum class Role : uint8_t { Target, Operand };

    struct Case {
        unsigned presence;  // Zero, kIfEmpty or kIfAbsent.
        unsigned order;     // Of the operand to the target.
        bool is_overridden;
    };

    struct Frame {
        unsigned depth = 0;  // Of calls.
        std::map<uint32_t, Role> parameters = {};
        std::optional<Role> result = {};
    };

    bool require(bool condition) {
        has_failed_ |= !condition;
        return condition;
    }

    bool is_apart(const Expression& expression, const Frame& frame) const {
        return frame.depth == 0 && !mentions_variable(expression, variable_of(target_));
    }

    // Reading an element creates it.
    Role read_target() {
        if (case_.presence == kIfAbsent) case_.presence = kIfEmpty;
        return current_;
    }

    Role value(const Expression& expression, const Frame& frame) {
        if (is_apart(expression, frame)) {
            if (operand_ == nullptr) operand_ = &expression;
            require(facts_.is_pure(expression) && ast::is_same(expression, *operand_));
            return Role::Operand;
        }
        if (expression.is(Kind::Conditional)) return value(expression[holds(expression[0], frame) ? 1 : 2], frame);
        if (expression.is(Kind::Call)) return call(expression, frame);
        if (expression.is(Kind::Variable) && frame.parameters.contains(expression.symbol))
            return frame.parameters.at(expression.symbol);
        require(frame.depth == 0 && ast::is_same(expression, target_));
        return read_target();
    }

    Role call(const Expression& call, const Frame& caller) {
        constexpr unsigned kDeepest = 3;
        const ast::Function& function = facts_.program.functions[call.symbol];
        if (!require(!has_failed_ && function.body != nullptr && caller.depth < kDeepest &&
                     call.operands.size() <= function.parameter_count))
            return Role::Target;
        Frame frame{caller.depth + 1};
        for (uint32_t index = 0; index < call.operands.size(); ++index)
            frame.parameters[function.first_parameter + index] = value(call[index], caller);
        run(*function.body, frame);
        require(frame.result.has_value());
        return frame.result.value_or(Role::Target);
    }

    bool holds(const Expression& condition, const Frame& frame) {
        if (is_apart(condition, frame)) {
            require(!std::exchange(has_tested_, true) && facts_.is_pure(condition));
            override_ = &condition;
            return case_.is_overridden;
        }
        switch (condition.kind) {
        case Kind::Not: return !holds(condition[0], frame);
        case Kind::And: return holds(condition[0], frame) && holds(condition[1], frame);
        case Kind::Or: return holds(condition[0], frame) || holds(condition[1], frame);
        case Kind::Compare: return compare(condition, frame);
        default:
            has_tested_ = true;
            require(frame.depth == 0 && condition.is(Kind::In) && is_same_place(condition, target_));
            return case_.presence != kIfAbsent || current_ == Role::Operand;
        }
    }

    bool compare(const Expression& comparison, const Frame& frame) {
        const Role left = value(comparison[0], frame);
        has_tested_ = true;
        const Operator operation = comparison.operation;
        if (true_orders(operation) == 0) {
            require(left == Role::Target && comparison[1].is(Kind::String) && comparison[1].text.empty());
            return (case_.presence != 0) == (operation == Operator::Equal);
        }
        require(left != value(comparison[1], frame));
        return (true_orders(left == Role::Operand ? operation : mirrored(operation)) & case_.order) != 0;
    }

    void assign(const Expression& assignment, Frame& frame) {
        if (!require(assignment.is(Kind::Assign) && assignment.operation == Operator::None)) return;
        const Role role = value(assignment[1], frame);
        const Expression& place = assignment[0];
        if (frame.depth == 0) {
            require(ast::is_same(place, target_));
            read_target();
            current_ = role;
        } else if (require(place.is(Kind::Variable) && !facts_.program.variables[place.symbol].is_global())) {
            frame.parameters[place.symbol] = role;
        }
    }

    void run(const Statement& statement, Frame& frame) {
        using enum Statement::Kind;
        if (has_failed_ || frame.result) return;
        if (statement.is(Block)) {
            for (const Statement* child : statement.children) run(*child, frame);
        } else if (statement.is(If)) {
            const size_t arm = holds(*statement.expression, frame) ? 0 : 1;
            if (arm < statement.children.size()) run(*statement.children[arm], frame);
        } else if (statement.is(Return) && frame.depth > 0 && statement.expression != nullptr) {
            frame.result = value(*statement.expression, frame);
        } else if (require(statement.is(Evaluate))) {
            assign(*statement.expression, frame);
        }
    }

    const PartFacts& facts_;
    const Expression& target_;
    const Expression* operand_;
    const Expression* override_ = nullptr;
    Case case_ = {};
    Role current_ = Role::Target;  // What the target holds.
    bool has_tested_ = false;
    bool has_failed_ = false;
};

// What the statement first assigns to, if it is made of tests and assignments.
const Expression* find_target(const Statement& statement) {
    using enum Statement::Kind;
    if (statement.is(Evaluate))
        return statement.expression->is(Kind::Assign) ? statement.expression->operands[0] : nullptr;
    if (!statement.is(If) && !statement.is(Block)) return nullptr;
    const auto first = std::ranges::find_if(
        statement.children, [](const Statement* child) { return !child->is(Block) || !child->children.empty(); });
    return first != statement.children.end() ? find_target(**first) : nullptr;
}

bool can_be_tried(const PartFacts& facts, const Expression* target) {
    return target != nullptr && root_of(*target).is(Kind::Variable) && facts.is_pure(*target);
}

}  // namespace

std::optional<Update> recognize_extreme(const PartFacts& facts, const Statement& statement) {
    const Expression* target = statement.is(Statement::Kind::Block) ? nullptr : find_target(statement);
    if (!can_be_tried(facts, target)) return std::nullopt;
    Trial trial(facts, *target, nullptr);
    return trial.tabulate([&] { return trial.assigns_in(statement); });
}

std::optional<Update> recognize_order_test(const PartFacts& facts, const Expression& condition, bool outcome,
                                           const Update& assignment) {
    if (!can_be_tried(facts, assignment.target)) return std::nullopt;
    Trial trial(facts, *assignment.target, assignment.operands[0]);
    std::optional<Update> test = trial.tabulate([&] { return trial.holds(condition) == outcome; });
    if (test) test->effect = static_cast<Effect>(test->effect | kTest);
    return test;
}

}  // namespace jitawk
