// Which arrays the main rules only add to.
//
//     { for (i = 1; i <= NF; i++) count[$i]++ }  END { for (word in count) print word, count[word] }
//
// Nothing reads `count` before END, so its additions need not be made at once. See DeferredSums.
#pragma once

#include "codegen/analysis/types.h"

namespace jitawk {

// Global arrays of numbers, ascending.
std::vector<uint32_t> find_deferrable_sums(const ast::Program& program, const Shapes& shapes, const Types& types);

}  // namespace jitawk
