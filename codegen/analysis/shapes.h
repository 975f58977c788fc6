// Whether each variable is a scalar or an array.
//
//     function fill(list) { list[1] = 0 }
//     function size(thing) { return length(thing) }
//     BEGIN { fill(a); n = 1; b[1]; print size(b), size(n) }
//
// Passing a variable joins it to the parameter's class. `a` and `list` are only ever arrays. `b`,
// `n` and `thing` are used both ways between them, so they are flexible: checked when the program
// runs, as gawk checks everything. So is whatever typeof() or an indirect call can see.
#pragma once

#include "codegen/analysis/usage.h"
#include "runtime/program/options.h"

namespace jitawk {

enum class Shape : uint8_t { Scalar, Array, Flexible };

struct Shapes {
    // Whether this Variable or Element may be an array or untyped at run time.
    bool is_flexible(const ast::Expression& expression) const {
        if (expression.is(ast::Expression::Kind::Element)) return has_flexible_elements(expression[0]);
        return expression.is(ast::Expression::Kind::Variable) && of[expression.symbol] == Shape::Flexible;
    }
    bool has_flexible_elements(const ast::Expression& array) const {
        return !array.is(ast::Expression::Kind::Variable) || of[array.symbol] != Shape::Array ||
               is_nested[class_of[array.symbol]];
    }
    bool is_array(const ast::Expression& expression) const {
        return expression.is(ast::Expression::Kind::Variable) && of[expression.symbol] == Shape::Array;
    }

    // All by variable. A class is named by one of its members.
    std::vector<Shape> of;
    std::vector<uint32_t> class_of;
    std::vector<bool> is_nested;  // Of a class: its elements are flexible.
    std::vector<bool> is_built_in_array;
};

// With `may_get_options`, as for a native executable, --header or --jsonl may yet be given.
Shapes find_shapes(const ast::Program& program, const Usage& usage, const RunOptions& options, bool may_get_options);

}  // namespace jitawk
