// Which arrays only hold the pieces of a split() or match(), and how many of those the program can see.
//
//     { split($7, date, "-"); total[date[1], date[2]] += $6 }
//
// Nothing counts or lists `date`, and no subscript is above 2. So this split() need make only two elements. A
// match() into such an array need not store where its groups are.
#pragma once

#include "codegen/analysis/shapes.h"

namespace jitawk {

// By variable: its largest subscript, or zero if the program may see all of it.
std::vector<uint32_t> find_seen_pieces(const ast::Program& program, const Usage& usage, const Shapes& shapes);

}  // namespace jitawk
