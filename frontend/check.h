// Finds the code that is valid, as in gawk, but that stops the run if it is reached.
#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

// At the first call of each.
std::vector<Diagnostic> find_undefined_functions(const ast::Program& program);

// Those, arrays that are used as scalars or the reverse, formats that lack arguments, and strings that are not the
// regexes or sort orders that they stand for.
std::vector<Diagnostic> find_failures(const ast::Program& program, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
