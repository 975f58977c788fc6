// Which input is worth parsing where it is read, because of where it goes.
//
//     function max(a, b) { return a > b ? a : b }
//     { top[$1] = max(top[$1], $2); name[$1] = $3 }
//
// `a` and `b` are compared by size, so they want numbers. So does all that is copied into them: the elements of `top`,
// then the result of max(), and so $2. That is kept as a numeral (runtime/value/numeral.h), and $3 is not.
#pragma once

#include "codegen/analysis/shapes.h"

namespace jitawk {

// By expression: the fields and the pieces of a split that are to become numerals if they can.
std::vector<bool> find_numeral_sources(const ast::Program& program, const Shapes& shapes);

}  // namespace jitawk
