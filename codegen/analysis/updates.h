// Recognises the statements and conditions that matter to worker threads.
#pragma once

#include "codegen/analysis/early_rules.h"
#include "codegen/analysis/parallel.h"

namespace jitawk {

std::optional<Update> recognize_update(const ast::Statement& statement);

// if (x > top) { top = x; id = $1 }      if (!(k in first)) first[k] = NR      !seen[$0]++
std::optional<GuardedUpdates> recognize_guard(const ast::Statement& statement);

// Whether a condition has this outcome only near the start of the input, as `NR == 1` and `NR == FNR` do. With
// `in_each_file`, the start of a file counts too.
bool is_rarely(const ast::Expression& condition, bool outcome, bool in_each_file = true);

}  // namespace jitawk
