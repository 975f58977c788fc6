// Recognises the statements that a part of the input can fold.
#pragma once

#include "codegen/analysis/early_rules.h"
#include "codegen/analysis/folding.h"

namespace jitawk {

std::optional<Update> recognize_update(const ast::Statement& statement);

// if (x > top) { top = x; id = $1 }      if (!(k in first)) first[k] = NR      !seen[$0]++
std::optional<GuardedUpdates> recognize_guard(const ast::Statement& statement);

}  // namespace jitawk
