#include "codegen/analysis/storage.h"

#include <map>
#include <set>

#include "codegen/slicing/touches.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Statement;
using Kind = Expression::Kind;
using enum ValueType::Kinds;

// Where the main rules first assign to an element of an array.
struct Filling {
    bool is_like(const Filling& other) const {
        const bool has_same_pattern = pattern == other.pattern || (pattern != nullptr && other.pattern != nullptr &&
                                                                   ast::is_same(*pattern, *other.pattern));
        return has_same_pattern && has_same_last_subscripts(*element, *other.element);
    }

    const Expression* pattern;  // Of the rule, or null.
    const Expression* element;
};

class SharerFinder {
public:
    SharerFinder(const Shapes& shapes, const Types& types) : shapes_(shapes), types_(types) {}

    std::vector<std::vector<uint32_t>> run(std::span<Statement* const> rules) {
        for (const Statement* rule : rules) {
            pattern_ = rule->is(Statement::Kind::If) ? rule->expression : nullptr;
            ast::for_each_statement(*rule, [&](const Statement& statement) { visit(statement); });
        }
        std::vector<std::vector<uint32_t>> tables;
        for (const auto& [array, filling] : fillings_) {
            if (!loners_.contains(array)) add_to_a_table(tables, array, filling);
        }
        std::erase_if(tables, [](const std::vector<uint32_t>& arrays) { return arrays.size() == 1; });
        return tables;
    }

private:
    void add_to_a_table(std::vector<std::vector<uint32_t>>& tables, uint32_t array, const Filling& filling) const {
        constexpr size_t kMostTables = 64;  // So that this stays linear.
        const auto table = std::ranges::find_if(
            tables, [&](const std::vector<uint32_t>& arrays) { return fillings_.at(arrays.front()).is_like(filling); });
        if (table != tables.end()) return table->push_back(array);
        if (tables.size() < kMostTables) tables.push_back({array});
    }

    void visit(const Statement& statement) {
        if (statement.is(Statement::Kind::Delete)) loners_.insert(variable_of(*statement.arguments[0]));
        if (statement.is(Statement::Kind::Evaluate)) note_filling(*statement.expression);
        ast::for_each_own_expression(statement, [&](const Expression& node) {
            if (node.target() != nullptr) note_filling(*node.target());
        });
    }

    void note_filling(const Expression& element) {
        if (!element.is(Kind::Element) || shapes_.is_flexible(element)) return;
        const uint32_t array = element[0].symbol;
        const Filling& first = fillings_.try_emplace(array, Filling{pattern_, &element}).first->second;
        const bool has_constant_key =
            std::ranges::all_of(element.operands.subspan(1), [](const Expression* part) { return is_constant(*part); });
        if (shapes_.is_built_in_array[array] || has_constant_key || is_likely_dense(element, types_) ||
            !has_same_last_subscripts(*first.element, element))
            loners_.insert(array);
    }

    const Shapes& shapes_;
    const Types& types_;
    const Expression* pattern_ = nullptr;
    std::map<uint32_t, Filling> fillings_;
    std::set<uint32_t> loners_;
};

// Of `a[k]++` or `a[k] += x` as a statement; otherwise null.
const Expression* added_element(const Statement& statement) {
    if (!statement.is(Statement::Kind::Evaluate)) return nullptr;
    const Expression& update = *statement.expression;
    const bool adds =
        update.is(Kind::PostIncrement) || (update.is(Kind::Assign) && update.operation == ast::Operator::Add);
    return adds && update[0].is(Kind::Element) && update[0][0].is(Kind::Variable) ? &update[0] : nullptr;
}

std::vector<uint32_t> find_deferrable_sums(const ast::Program& program, const Types& types,
                                           const ArrayStorage& storage) {
    // Each sum's own mention is taken off, so any other leaves a remainder.
    std::map<uint32_t, int64_t> other_mentions;
    const auto note_sum = [&](const Statement& statement) {
        const Expression* element = added_element(statement);
        if (element != nullptr && storage.is_unboxed[variable_of(*element)] && !is_likely_dense(*element, types))
            --other_mentions[variable_of(*element)];
    };
    const auto note_mentions = [&](const Statement& statement) {
        ast::for_each_own_expression(statement, [&](const Expression& expression) {
            if (expression.is(Expression::Kind::Variable) && other_mentions.contains(expression.symbol))
                ++other_mentions[expression.symbol];
        });
    };
    for (const Statement* rule : program.rules[kMainUnit]) ast::for_each_statement(*rule, note_sum);
    for (const std::vector<uint32_t>& arrays : storage.sharers) {
        for (const uint32_t array : arrays) other_mentions.erase(array);
    }
    if (other_mentions.empty()) return {};
    for (const FixedUnit unit : {kMainUnit, kBeginFileUnit, kEndFileUnit}) {
        for (const Statement* rule : program.rules[unit]) ast::for_each_statement(*rule, note_mentions);
    }
    for (const ast::Function& function : program.functions) {
        if (function.body != nullptr) ast::for_each_statement(*function.body, note_mentions);
    }
    std::vector<uint32_t> arrays;
    for (const auto& [array, count] : other_mentions) {
        if (count == 0) arrays.push_back(array);
    }
    return arrays;
}

void add_tables_for_columns(const ast::Program& program, const Shapes& shapes, const RunOptions& options,
                            ArrayStorage& storage) {
    std::set<uint32_t> arrays;
    const auto note_lookup = [&](const Expression& node) {
        if (is_subscripted(node) && shapes.is_array(node[0]) && !shapes.is_built_in_array[node[0].symbol] &&
            suits_key_column(node.operands.subspan(1), options))
            arrays.insert(node[0].symbol);
    };
    for (const Statement* rule : program.rules[kMainUnit])
        ast::for_each_statement(
            *rule, [&](const Statement& statement) { ast::for_each_own_expression(statement, note_lookup); });
    for (const std::vector<uint32_t>& sharers : storage.sharers) {
        for (const uint32_t array : sharers) arrays.erase(array);
    }
    for (const uint32_t array : arrays) storage.sharers.push_back({array});
}

}  // namespace

std::pair<RowLayout, bool> ArrayStorage::find_layout(uint32_t array) const {
    const std::vector<uint32_t>& arrays = *std::ranges::find_if(
        sharers, [&](const std::vector<uint32_t>& one) { return std::ranges::binary_search(one, array); });
    RowLayout layout{0, RowLayout::kKeyBytes};
    for (const uint32_t sharer : arrays) {
        if (sharer == array) layout.column = layout.stride;
        layout.stride += static_cast<uint32_t>(bytes_of(cells_of(sharer)));
    }
    return {layout, arrays.size() == 1};
}

bool is_fixed_field(const Expression& field) {
    constexpr double kLastField = 1e6;
    return field.is_column() || (field.is(Expression::Kind::Field) && field[0].is(Expression::Kind::Number) &&
                                 field[0].number >= 1 && field[0].number < kLastField);
}

bool suits_key_column(std::span<const Expression* const> subscripts, const RunOptions& options) {
    return subscripts.size() == 1 && is_fixed_field(*subscripts[0]) && options.uses(Optimisation::KeyColumns) &&
           !options.parses_lines();
}

ArrayStorage choose_storage(const ast::Program& program, const Shapes& shapes, const Types& types,
                            const RunOptions& options) {
    ArrayStorage storage;
    for (uint32_t variable = 0; variable < program.variables.size(); ++variable) {
        const uint32_t kin = shapes.class_of[variable];
        storage.is_unboxed.push_back(options.uses(Optimisation::UnboxedCells) && shapes.of[variable] == Shape::Array &&
                                     !shapes.is_nested[kin] && types.elements[kin].is_within(kNumber | kUnset));
    }
    if (options.uses(Optimisation::SharedRows))
        storage.sharers = SharerFinder(shapes, types).run(program.rules[kMainUnit]);
    add_tables_for_columns(program, shapes, options, storage);
    if (options.uses(Optimisation::DeferredSums)) storage.deferred_sums = find_deferrable_sums(program, types, storage);
    return storage;
}

}  // namespace jitawk
