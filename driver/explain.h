#pragma once

#include "codegen/analysis/analysis.h"

namespace jitawk {

// For --explain.
std::string explain(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                    Encoding encoding);

// For --explain-escapes: what `typed`, between double quotes, comes to as a replacement.
std::string explain_escapes(std::string_view typed, Encoding encoding);

}  // namespace jitawk
