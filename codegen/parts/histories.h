// Whether all that the rules do to each folded variable makes a short history, and what kind.
//
// `total += x` and `total = 0` do. `total += x` and `total = total "x"` do not, since neither absorbs the other.
#pragma once

#include "codegen/parts/folding.h"
#include "runtime/program/image.h"

namespace jitawk {

struct Histories {
    std::optional<Obstacle> obstacle;
    std::map<uint32_t, FoldedVariable> of;  // By variable; the slots are not filled in.
    bool has_guarded_prints = false;
    bool may_round = false;
};

Histories find_histories(const PartFacts& facts, const FoldingPlan& plan);

}  // namespace jitawk
