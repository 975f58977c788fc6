// Finds minima and maxima by what they do, and not by how they are spelt.
//
//     top[k] = max(top[k], x)      if (!(k in top) || x > top[k]) top[k] = x      top = top >= x ? top : x
//
// Each is run for every way in which `x` can compare with the variable, and with the variable empty or absent. If all
// that it ever does is to keep the variable or to assign `x`, the cases in which it assigns are its Effect.
#pragma once

#include "codegen/parts/updates.h"

namespace jitawk {

std::optional<Update> recognize_extreme(const PartFacts& facts, const ast::Statement& statement);

// For a condition that has this outcome just where the assignment would be such an update.
std::optional<Update> recognize_order_test(const PartFacts& facts, const ast::Expression& condition, bool outcome,
                                           const Update& assignment);

}  // namespace jitawk
