// The passes that workers make over a chunk.
//
// Pass n can tell all that depends on no transaction of level n or higher. It sends the requests of level n, and runs
// what has just become possible and no later pass runs. Where it needs something that an earlier pass worked out, it
// does that again; for what a core worked out, it reads the reply. One pass, the first that can, does all the printing.
#pragma once

#include "codegen/slicing/core_slice.h"

namespace jitawk {

// A value that a core sends back.
struct Reply {
    const ast::Expression* value;
    uint32_t word;  // Counted from the first input.
};

struct Passes {
    std::optional<Obstacle> obstacle;
    std::vector<Code> list;                   // A closed function is in none.
    std::vector<std::vector<Reply>> replies;  // By transaction.
    uint32_t printing_pass = 0;
};

Passes slice_passes(const Findings& findings, std::span<const Core> cores);

}  // namespace jitawk
