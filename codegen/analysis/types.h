// Type inference.
//
//     { n++; last = $1; half = n / 2 }  END { print half }
//
// A variable's type is the union of all that is stored in it, plus "unset" at each read that may
// come first. `last` holds text; `n` and `half` hold a number or are unset, so they are never
// counted or parsed. Elements are typed by their array's class, and parameters by all their calls.
#pragma once

#include "codegen/analysis/assignment.h"
#include "codegen/analysis/shapes.h"
#include "codegen/analysis/value_type.h"

namespace jitawk {

struct VariableType {
    ir::Type representation() const;

    ValueType stored;
    bool may_be_read_unset = false;
    bool may_be_set_outside = false;
    uint32_t dynamic_line = 0;  // Of the store that left it needing a tagged value.
};

struct Types {
    ValueType of(const ast::Expression& expression) const { return expressions[expression.id]; }
    bool is_numeral_source(const ast::Expression& expression) const {
        return expression.id < numeral_sources.size() && numeral_sources[expression.id] &&
               (of(expression).kinds & ValueType::kNumeral) != 0;
    }

    std::vector<ValueType> expressions;
    std::vector<VariableType> variables;
    std::vector<ValueType> elements;    // By class.
    std::vector<ValueType> results;     // By function.
    std::vector<bool> numeral_sources;  // By expression; empty if there are no numerals.
};

// Whether, under -M, it works out a number that need not fit a double.
bool may_be_big(const ast::Expression& expression);

Types infer_types(const ast::Program& program, const Usage& usage, const Shapes& shapes, const Assignments& assignments,
                  const std::vector<bool>& is_set_outside, const RunOptions& options);

}  // namespace jitawk
