#pragma once

#include "codegen/analysis/analysis.h"
#include "codegen/ir/ir.h"
#include "driver/table.h"

namespace jitawk {

// For --explain.
std::string explain(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                    Encoding encoding);

std::string explain_fast_paths(const ast::Program& program, const ir::Module& module, const RunOptions& options);

// For --explain-escapes: what `typed`, between double quotes, comes to as a replacement.
std::string explain_escapes(std::string_view typed, Encoding encoding);

// What runs where, and what is left in order.
std::vector<TableRow> explain_threads(const ast::Program& program, const Analysis& analysis);

}  // namespace jitawk
