#pragma once

#include "codegen/ir/ir.h"
#include "driver/lcov.h"
#include "frontend/ast.h"

namespace jitawk {

// For --coverage: how often each line, function and way of an `if` or a pattern ran. `counts` is beside
// Module::counted_statements. Text from the command line is listed only if the program has no file.
std::vector<FileCoverage> measure_coverage(const ast::Program& program, const ir::Module& module,
                                           std::span<const uint64_t> counts);

}  // namespace jitawk
