#include "codegen/analysis/pieces.h"

namespace jitawk {
namespace {

// Zero unless the element has one subscript, which is a small constant. Element 0 counts as the first.
uint32_t piece_number(const ast::Expression& element) {
    constexpr double kMostPieces = 8;
    if (element.operands.size() != 2 || !element[1].is(ast::Expression::Kind::Number)) return 0;
    const double number = element[1].number;
    return number >= 0 && number <= kMostPieces && number == __builtin_trunc(number)
               ? std::max(static_cast<uint32_t>(number), 1U)
               : 0;
}

// Whether a caller or the runtime may know the array by another name.
bool may_have_alias(const ast::Program& program, const Usage& usage, const Shapes& shapes, uint32_t variable) {
    const uint32_t function = program.variables[variable].function;
    if (function == ast::kNone) return usage.has_symbol_table || shapes.is_built_in_array[variable];
    return usage.functions[function].is_called_by_name ||
           variable - program.functions[function].first_parameter < usage.functions[function].most_arguments;
}

}  // namespace

std::vector<uint32_t> find_seen_pieces(const ast::Program& program, const Usage& usage, const Shapes& shapes) {
    std::vector<uint32_t> largest(program.variables.size());
    // Each harmless mention is taken off, so any other leaves a remainder.
    std::vector<int32_t> other_mentions(largest.size());
    const auto note = [&](const ast::Expression& expression) {
        if (expression.is(ast::Expression::Kind::Variable)) {
            ++other_mentions[expression.symbol];
        } else if (expression.calls(ir::Op::split_by_text) && shapes.is_array(expression[1])) {
            --other_mentions[expression[1].symbol];
        } else if (expression.calls(ir::Op::match) && expression.operands.size() > 2 &&
                   shapes.is_array(expression[2])) {
            --other_mentions[expression[2].symbol];
        } else if (expression.is(ast::Expression::Kind::Element) && !shapes.is_flexible(expression) &&
                   piece_number(expression) != 0) {
            const uint32_t array = expression[0].symbol;
            --other_mentions[array];
            largest[array] = std::max(largest[array], piece_number(expression));
        }
    };
    ast::for_each_statement(
        program, [&](const ast::Statement& statement, uint32_t) { ast::for_each_own_expression(statement, note); });
    for (uint32_t variable = 0; variable < largest.size(); ++variable) {
        if (other_mentions[variable] != 0 || may_have_alias(program, usage, shapes, variable)) largest[variable] = 0;
    }
    return largest;
}

}  // namespace jitawk
