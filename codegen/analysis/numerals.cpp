#include "codegen/analysis/numerals.h"

#include "codegen/slicing/touches.h"

namespace jitawk {
namespace {

using ast::Expression;
using ast::Operator;
using ast::Statement;
using Kind = Expression::Kind;

bool compares_sizes(const Expression& node) {
    const auto is_text = [](const Expression* side) { return side->is(Kind::String) || side->is(Kind::Concatenate); };
    return node.is(Kind::Compare) && node.operation != Operator::Equal && node.operation != Operator::NotEqual &&
           std::ranges::none_of(node.operands, is_text);
}

// A holder is a variable, a class of arrays, or a function's result.
class NumeralFinder {
public:
    NumeralFinder(const ast::Program& program, const Shapes& shapes)
        : program_(program),
          shapes_(shapes),
          copied_into_(2 * program.variables.size() + program.functions.size()),
          holds_pieces_(copied_into_.size()),
          is_emptied_(copied_into_.size()),
          is_source_(program.expression_count) {}

    std::vector<bool> run() {
        ast::for_each_statement(program_, [&](const Statement& statement, uint32_t function) {
            if (statement.is(Statement::Kind::Return) && statement.expression != nullptr)
                copied_into_[result_of(function)].push_back(statement.expression);
            if (statement.is(Statement::Kind::Delete) && statement.arguments.size() == 1)
                note_emptied(*statement.arguments[0]);
            ast::for_each_own_expression(statement, [&](const Expression& node) { visit(node); });
        });
        while (!wanted_.empty()) {
            const Expression& node = *wanted_.back();
            wanted_.pop_back();
            follow(node);
        }
        return std::move(is_source_);
    }

private:
    size_t elements_of(uint32_t array) const { return program_.variables.size() + shapes_.class_of[array]; }
    size_t result_of(uint32_t function) const { return 2 * program_.variables.size() + function; }

    std::optional<size_t> holder_of(const Expression& node) const {
        if (node.is(Kind::Variable)) return shapes_.is_array(node) ? elements_of(node.symbol) : node.symbol;
        if (node.is(Kind::Element) && root_of(node).is(Kind::Variable)) return elements_of(variable_of(node));
        return node.is(Kind::Call) ? std::optional(result_of(node.symbol)) : std::nullopt;
    }

    // Such an array usually holds one record's values, most of which are never read.
    void note_emptied(const Expression& array) {
        if (const std::optional<size_t> holder = holder_of(array)) is_emptied_[*holder] = true;
    }

    void visit(const Expression& node) {
        const bool is_copy = node.is(Kind::Assign) && node.operation == Operator::None;
        if (const auto target = is_copy ? holder_of(node[0]) : std::nullopt) copied_into_[*target].push_back(&node[1]);
        if (node.is(Kind::Call)) visit_call(node);
        if (node.calls(Builtin::kStoresValues)) wanted_.push_back(&node[0]);
        if (const auto pieces = node.calls(Builtin::kStoresPieces) ? holder_of(node[1]) : std::nullopt)
            holds_pieces_[*pieces] = true;
        // A variable that is only added up is usually read once, and would gain nothing.
        const bool calculates = (node.kind >= Kind::Negate && node.kind <= Kind::Arithmetic) ||
                                (node.is(Kind::Assign) && !is_copy) || node.is(Kind::PostIncrement);
        for (const Expression* operand : node.operands) {
            if (compares_sizes(node) || (calculates && operand->is(Kind::Element))) wanted_.push_back(operand);
        }
    }

    void visit_call(const Expression& call) {
        const ast::Function& callee = program_.functions[call.symbol];
        for (uint32_t index = 0; index < std::min<size_t>(call.operands.size(), callee.parameter_count); ++index)
            copied_into_[callee.first_parameter + index].push_back(&call[index]);
    }

    // Each copy is followed once.
    void follow(const Expression& node) {
        if (node.is(Kind::Conditional)) wanted_.insert(wanted_.end(), {&node[1], &node[2]});
        if (node.is(Kind::Assign) && node.operation == Operator::None) wanted_.push_back(&node[1]);
        const std::optional<size_t> holder = holder_of(node);
        is_source_[node.id] = node.is(Kind::Field) || (node.is(Kind::Element) && holder && holds_pieces_[*holder]);
        if (holder && !is_emptied_[*holder])
            std::ranges::copy(std::exchange(copied_into_[*holder], {}), std::back_inserter(wanted_));
    }

    const ast::Program& program_;
    const Shapes& shapes_;
    std::vector<std::vector<const Expression*>> copied_into_;  // By holder.
    std::vector<bool> holds_pieces_;                           // Likewise.
    std::vector<bool> is_emptied_;                             // Likewise.
    std::vector<const Expression*> wanted_;                    // As numbers, and still to be followed.
    std::vector<bool> is_source_;
};

}  // namespace

std::vector<bool> find_numeral_sources(const ast::Program& program, const Shapes& shapes) {
    return NumeralFinder(program, shapes).run();
}

}  // namespace jitawk
