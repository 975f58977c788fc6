// What each mention of a variable does with it, for --check and --lint.
#pragma once

#include "frontend/ast.h"

namespace jitawk {

struct VariableUse {
    // `Tested` is by isarray() or typeof(), or by a function that is not known.
    enum class Form : uint8_t { Scalar, Array, Either, Tested };
    // `n++` alone only writes. `Needed` is where the syntax asks for a variable, as in split() and for-in.
    enum class Access : uint8_t { Read, Write, Needed };

    const ast::Expression* node;  // A Variable or a Special; or any expression that is passed to a parameter.
    Form form;
    Access access;
    bool may_set;
    uint32_t parameter = ast::kNone;  // That it is passed to.
};

std::vector<VariableUse> list_uses(const ast::Program& program);

// The arrays that the runtime has, though the parser takes them for ordinary variables.
bool is_built_in_array(const ast::Variable& variable, const RunOptions& options);

// Calls visit(operand) for each operand that is taken as a regex.
void for_each_regex_operand(const ast::Expression& expression, const auto& visit) {
    using enum ast::Expression::Kind;
    for (size_t index = 0; index < expression.operands.size(); ++index) {
        if (expression.is(BuiltinCall) ? expression.builtin().mode(index) == 'r' : expression.is(Match) && index == 1)
            visit(expression[index]);
    }
}

}  // namespace jitawk
