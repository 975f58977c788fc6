#pragma once

#include "codegen/analysis/analysis.h"
#include "codegen/ir/ir.h"

namespace jitawk {

enum class Instrumentation : uint8_t { None, CountLines };

// The module borrows names from the program.
ir::Module lower(const ast::Program& program, const Analysis& analysis, const RunOptions& options,
                 Instrumentation instrumentation = Instrumentation::None);

}  // namespace jitawk
