#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

// Warns of each constant whose backslashes mean something else in another awk.
std::vector<Diagnostic> find_unportable_constants(const ast::Program& program, const RunOptions& options,
                                                  Encoding encoding);

}  // namespace jitawk
