// The passes over our own IR. They run only when a region is stitched or compiled, so start-up does not pay for them.
//
// Every register of the original keeps its value at each block's start, which is what lets compiled code
// take over from the interpreter and hand back to it. A pass may only add registers.
#pragma once

#include "codegen/ir/region.h"

namespace jitawk::ir {

// Cuts the region out of its unit, and runs the passes on it.
Unit prepare(const Module& module, const Region& region);

// Whether code keeps its registers in the interpreter's frame. If not, a hand-back lists the live temporaries.
enum class Frame : uint8_t { Shared, Own };

// Marks the hot instructions, and puts a hand-back in place of each block that the region leaves.
Unit cut_out(const Module& module, const Region& region, Frame frame);

// Reuses fields, conversions, keys and elements that every path has already worked out.
Unit share_work(const Module& module, const Unit& unit);

// Keeps an integer beside each number that leads to a subscript or a remainder.
Unit add_whole_numbers(const Module& module, const Unit& unit);

}  // namespace jitawk::ir
