// The part of a unit that is to be compiled.
#pragma once

#include "codegen/ir/ir.h"

namespace jitawk::ir {

enum class Heat : uint8_t {
    Left,  // To the interpreter: compiled code hands back when it gets here.
    Rare,  // Compiled, with calls to the operations.
    Hot,   // With the operations inlined.
};

struct Region {
    // Whether a call can enter it, as a loop's head may.
    bool has_start() const { return heat.front() != Heat::Left; }
    // Those whose heads, and whose enclosing loops' heads, are in it; ascending.
    std::vector<uint32_t> enterable_loops(const Module& module) const;
    // The time to compile it, where a hot addition counts one.
    size_t weight(const Module& module) const;
    std::string entry_name(const Module& module) const;

    static void list_members(auto& self, auto& archive) { archive(self.unit, self.heat); }

    uint32_t unit;
    std::vector<Heat> heat;  // By instruction, and the same throughout a block.
};

// What the interpreter has seen of a unit.
struct Coverage {
    // A block is counted no further than this.
    static constexpr uint8_t kOften = 64;

    void add(const Coverage& other);
    bool has_hot_block() const;
    static void list_members(auto& self, auto& archive) { archive(self.counts); }
    bool operator==(const Coverage&) const = default;

    std::vector<uint8_t> counts;  // How often each block ran, at one of its instructions. Empty if none did.
};

// The blocks that have run. Of a unit that is seldom called, only the loops that have run often.
Region covered_region(const Module& module, uint32_t unit, const Coverage& coverage);

// All of a unit, with heat guessed from its loops. `total_size` is that of all the units compiled with it.
Region whole_region(const Module& module, uint32_t unit, size_t total_size);
std::vector<Region> whole_regions(const Module& module);

}  // namespace jitawk::ir
