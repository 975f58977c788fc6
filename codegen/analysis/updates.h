// Recognises the statements and conditions that matter to worker threads.
#pragma once

#include "codegen/analysis/parallel.h"

namespace jitawk {

std::optional<Update> recognize_update(const ast::Statement& statement);

// Whether a condition has this outcome only near the start of the input, as `NR == 1` and `NR == FNR` do.
bool is_rarely(const ast::Expression& condition, bool outcome);

}  // namespace jitawk
