#pragma once

#include "codegen/analysis/analysis.h"
#include "codegen/ir/ir.h"

namespace jitawk {

enum class Instrumentation : uint8_t { None, CountLines };

// Tells the module which settings no part of this run can change. A native binary has none such.
void fix_settings(ir::Module& module, const Analysis& analysis, const RunOptions& options, Encoding encoding);

// The module borrows names from the program.
ir::Module lower(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                 Instrumentation instrumentation = Instrumentation::None);

}  // namespace jitawk
