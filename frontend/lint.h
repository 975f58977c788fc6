#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

// What is doubtful, as warnings, and what would stop the run, as errors. In source order.
std::vector<Diagnostic> lint(const ast::Program& program, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
