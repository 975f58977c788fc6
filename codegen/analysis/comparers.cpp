#include "codegen/analysis/comparers.h"

#include <map>

#include "codegen/ir/ir.h"
#include "codegen/slicing/touches.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

// Which variables stand for each other on the two sides.
class Mirror {
public:
    explicit Mirror(const ast::Program& program, const ast::Function& function) : program_(program) {
        for (const uint32_t first : {function.first_parameter, function.first_parameter + 1})
            partners_[first] = first + 2;
    }

    // Whether `second` does with the second element just what `first` does with the first, and neither changes
    // anything.
    bool reflects(const Expression& first, const Expression& second) const {
        if (first.is(Kind::Variable) && second.is(Kind::Variable)) return reflects(first.symbol, second.symbol);
        const bool is_pure = first.is(Kind::BuiltinCall)
                                 ? ir::signature_of(first.builtin().lowering.op).has(ir::kPure)
                                 : is_constant(first) || first.is(Kind::Element) || first.is(Kind::Concatenate) ||
                                       first.is_special(Special::FS) || first.is_special(Special::SUBSEP) ||
                                       (first.kind >= Kind::Negate && first.kind <= Kind::Arithmetic);
        return is_pure && is_alike(first, second) && reflect(first.operands, second.operands);
    }

    // For two statements `x = ...` or `split(..., x)`. Returns false if the second does not reflect the first.
    bool try_pairing(const Expression& first, const Expression& second) {
        const size_t position = first.is(Kind::Assign) ? 0 : 1;
        if (!is_alike(first, second) || first.operands.size() != second.operands.size() ||
            !first[position].is(Kind::Variable) || !second[position].is(Kind::Variable))
            return false;
        for (size_t index = 0; index < first.operands.size(); ++index) {
            const bool is_same_regex =
                first[index].is(Kind::Regex) && index == 2 && ast::is_same(first[index], second[index]);
            const bool is_read = index != position || first.operation != Operator::None;
            if (is_read && !is_same_regex && !reflects(first[index], second[index])) return false;
        }
        const uint32_t target = first[position].symbol;
        const uint32_t partner = second[position].symbol;
        if (partners_.contains(target)) return partners_.at(target) == partner;
        if (target == partner || is_sided(target) || is_sided(partner)) return false;
        partners_[target] = partner;
        return true;
    }

    bool is_on_second_side(const Expression& expression) const {
        return std::ranges::any_of(partners_, [&](auto pair) { return mentions_variable(expression, pair.second); });
    }

    std::vector<uint32_t> written;  // By any preparation.

private:
    static bool is_alike(const Expression& first, const Expression& second) {
        return first.kind == second.kind && first.operation == second.operation && first.symbol == second.symbol &&
               first.number == second.number && first.text == second.text;
    }
    bool is_sided(uint32_t variable) const {
        return std::ranges::any_of(partners_,
                                   [&](auto pair) { return pair.first == variable || pair.second == variable; });
    }
    bool reflects(uint32_t first, uint32_t second) const {
        if (partners_.contains(first)) return partners_.at(first) == second;
        return first == second && program_.variables[first].is_global() && std::ranges::count(written, first) == 0;
    }
    bool reflect(std::span<Expression* const> first, std::span<Expression* const> second) const {
        return std::ranges::equal(
            first, second, [&](const Expression* one, const Expression* other) { return reflects(*one, *other); });
    }

    const ast::Program& program_;
    std::map<uint32_t, uint32_t> partners_;  // From the first side to the second.
};

// Runs the rest of the function, supposing how each key compares.
class Trial {
public:
    static constexpr size_t kMostKeys = 5;

    Trial(const Mirror& mirror, Comparer& comparer) : mirror_(mirror), comparer_(comparer) {}

    // The sign of what it returns, if the first `equal` keys are equal and the next has `outcome`. Nothing unless those
    // alone decide that.
    std::optional<int> run(std::span<Statement* const> statements, size_t equal, int outcome) {
        equal_ = equal;
        outcome_ = outcome;
        is_stuck_ = false;
        const std::optional<double> result = run_all(statements);
        if (is_stuck_) return std::nullopt;
        return result.value_or(0) < 0 ? -1 : result.value_or(0) > 0 ? 1 : 0;
    }

private:
    // These give what is returned, if anything is.
    std::optional<double> run_all(std::span<Statement* const> statements) {
        for (const Statement* statement : statements) {
            if (const std::optional<double> result = run_one(*statement)) return result;
        }
        return std::nullopt;
    }
    std::optional<double> run_one(const Statement& statement) {
        using enum Statement::Kind;
        if (statement.is(Block)) return run_all(statement.children);
        if (statement.is(Return)) return statement.expression != nullptr ? sign_of(*statement.expression) : 0;
        if (!statement.is(If)) return give_up();
        const size_t arm = sign_of(*statement.expression) != 0 ? 0 : 1;
        return arm < statement.children.size() ? run_one(*statement.children[arm]) : std::nullopt;
    }

    double give_up() {
        is_stuck_ = true;
        return 0;
    }

    // Any number with the right sign. Only a difference of keys is not exact.
    double sign_of(const Expression& node) {
        switch (node.kind) {
        case Kind::Number: return node.number;
        case Kind::Negate: return -sign_of(node[0]);
        case Kind::Not: return sign_of(node[0]) == 0 ? 1 : 0;
        case Kind::And: return sign_of(node[0]) != 0 && sign_of(node[1]) != 0 ? 1 : 0;
        case Kind::Or: return sign_of(node[0]) != 0 || sign_of(node[1]) != 0 ? 1 : 0;
        case Kind::Conditional: return sign_of(node[sign_of(node[0]) != 0 ? 1 : 2]);
        case Kind::Compare: return holds(node.operation, compare_sides(node)) ? 1 : 0;
        case Kind::Arithmetic:
            if (node.operation != Operator::Subtract) return give_up();
            return node[0].is(Kind::Compare) && node[1].is(Kind::Compare) ? sign_of(node[0]) - sign_of(node[1])
                                                                          : compare_sides(node);
        default: return give_up();
        }
    }

    static bool holds(Operator operation, double order) {
        if (operation == Operator::Equal || operation == Operator::NotEqual)
            return (order == 0) == (operation == Operator::Equal);
        if (order == 0) return operation == Operator::LessEqual || operation == Operator::GreaterEqual;
        return (order < 0) == (operation == Operator::Less || operation == Operator::LessEqual);
    }

    // How its left operand compares with its right one. A key that is new is the next in line.
    double compare_sides(const Expression& node) {
        const bool is_swapped = mirror_.is_on_second_side(node[0]);
        const Expression& key = node[is_swapped ? 1 : 0];
        if (!mirror_.reflects(key, node[is_swapped ? 0 : 1])) return give_up();
        std::vector<const Expression*>& keys = comparer_.keys;
        const auto level = static_cast<size_t>(
            std::ranges::find_if(keys, [&](const Expression* known) { return ast::is_same(*known, key); }) -
            keys.begin());
        if (level > equal_ || level == kMostKeys) return give_up();
        if (level == keys.size()) {
            keys.push_back(&key);
            comparer_.order.levels.emplace_back();
        }
        comparer_.order.levels[level].is_subtracted |= node.is(Kind::Arithmetic);
        return level < equal_ ? 0 : is_swapped ? -outcome_ : outcome_;
    }

    const Mirror& mirror_;
    Comparer& comparer_;
    size_t equal_ = 0;
    int outcome_ = 0;
    bool is_stuck_ = false;
};

// The variable that a preparation assigns to; null for any other statement.
const Expression* prepared_variable(const Statement& statement) {
    if (!statement.is(Statement::Kind::Evaluate)) return nullptr;
    const Expression& node = *statement.expression;
    const bool is_split = node.calls(ir::Op::split_by_text) && node.operands.size() <= 3;
    const Expression* target = node.is(Kind::Assign) ? &node[0] : is_split ? &node[1] : nullptr;
    return target != nullptr && target->is(Kind::Variable) ? target : nullptr;
}

bool pair_preparations(std::span<Statement* const> statements, Mirror& mirror, Comparer& comparer) {
    std::vector<const Statement*> waiting(statements.begin(), statements.end());
    while (!waiting.empty()) {
        const auto first = std::ranges::find_if(
            waiting, [&](const Statement* one) { return !mirror.is_on_second_side(*one->expression); });
        const auto second = std::ranges::find_if(
            waiting, [&](const Statement* one) { return mirror.is_on_second_side(*one->expression); });
        if (first == waiting.end() || second == waiting.end() ||
            !mirror.try_pairing(*(*first)->expression, *(*second)->expression))
            return false;
        comparer.preparations.push_back(*first);
        std::erase_if(waiting, [used = std::pair(*first, *second)](const Statement* one) {
            return one == used.first || one == used.second;
        });
    }
    return true;
}

bool is_seen_elsewhere(const ast::Program& program, uint32_t function, std::span<const uint32_t> variables) {
    bool is_seen = false;
    ast::for_each_statement(program, [&](const Statement& statement, uint32_t owner) {
        if (owner == function) return;
        ast::for_each_own_expression(statement, [&](const Expression& node) {
            is_seen |= node.is(Kind::Variable) && std::ranges::count(variables, node.symbol) > 0;
        });
    });
    return is_seen;
}

// Each key must decide by itself, either way, once those before it are equal.
bool find_levels(std::span<Statement* const> statements, const Mirror& mirror, Comparer& comparer) {
    Trial trial(mirror, comparer);
    const std::optional<int> tie = trial.run(statements, Trial::kMostKeys, 0);
    for (size_t level = 0; tie && level < comparer.keys.size(); ++level) {
        const int if_less = trial.run(statements, level, -1).value_or(0);
        if (if_less == 0 || trial.run(statements, level, 1) != -if_less) return false;
        comparer.order.levels[level].is_descending = if_less > 0;
    }
    comparer.order.reverses_ties = tie > 0;
    return tie && !comparer.keys.empty();
}

}  // namespace

std::optional<Comparer> find_comparer(const ast::Program& program, const Usage& usage, uint32_t function) {
    constexpr size_t kMostPreparations = 32;
    const ast::Function& definition = program.functions[function];
    if (definition.parameter_count < 4 || usage.has_sealed_arrays) return std::nullopt;
    const std::span statements = definition.body->children;
    Mirror mirror(program, definition);
    for (const Statement* statement : statements) {
        const Expression* variable = prepared_variable(*statement);
        if (variable == nullptr || mirror.written.size() == kMostPreparations) break;
        mirror.written.push_back(variable->symbol);
    }
    Comparer comparer;
    if (!pair_preparations(statements.first(mirror.written.size()), mirror, comparer) ||
        !find_levels(statements.subspan(mirror.written.size()), mirror, comparer) ||
        is_seen_elsewhere(program, function, mirror.written))
        return std::nullopt;
    comparer.own_variables = std::move(mirror.written);
    return comparer;
}

}  // namespace jitawk
