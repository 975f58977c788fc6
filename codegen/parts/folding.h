// Which of the main rules' statements a part of the input folds into its state.
//
//     NR == 1 { title = $1; next }
//     { price = $2 * rate; total[$1] += price; if (price > top) top = price }
//
// It starts from the code and the sharing that threads have: the first rule is left to the head, `rate` is only read,
// and `price` is private. `total` and `top` last, and a part does not know what they hold. So it may only update them.
#pragma once

#include <map>
#include <unordered_set>

#include "codegen/parts/updates.h"

namespace jitawk {

// SetPerFile: only rules like `FNR == 1` write it, and each part repeats those for the files before.
enum class PartSharing : uint8_t { ReadOnly, SetPerFile, Private, LastValue, Folded };

struct FoldingPlan {
    std::optional<Obstacle> obstacle;
    Code code = {};
    std::vector<PartSharing> sharing = {};   // By variable.
    std::vector<bool> is_shared_class = {};  // By array class: it includes an array that every part has.
    std::unordered_set<const ast::Statement*> file_statements = {};  // Those that run at the start of each file.
    std::unordered_map<const ast::Statement*, Update> updates = {};  // Only of folded variables.
    std::unordered_map<const ast::Statement*, Guard> guards = {};    // Likewise.
};

// Whether to fold a variable that could also be set per file, or be a last value. That spares a survey, and lets it be
// changed under a test; but then its own tests and updates must fold.
enum class Folding : uint8_t { Eager, Sparing };

// `code` is from split_cases(). distribution.h takes it further.
FoldingPlan plan_folding(const PartFacts& facts, const Code& code, Folding folding);

}  // namespace jitawk
