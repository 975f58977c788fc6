#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

// The warnings of --lint, in source order.
std::vector<Diagnostic> lint(const ast::Program& program, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
