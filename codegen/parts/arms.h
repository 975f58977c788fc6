// Whether a part can run both arms of a test, on the chance that either counts.
//
//     !seen[$1]++ { price = $2 * $3; total += price }
//
// Updates and printed text are kept apart until the merge chooses. Whatever else an arm changes, as `price` here, must
// be assigned again before anything outside that arm reads it.
#pragma once

#include "codegen/parts/folding.h"

namespace jitawk {

std::optional<Obstacle> check_arms(const PartFacts& facts, const FoldingPlan& plan);

}  // namespace jitawk
