// A unit's basic blocks, and the two kinds of dataflow over them.
#pragma once

#include <optional>
#include <set>

#include "codegen/ir/ir.h"

namespace jitawk::ir {

struct BasicBlock {
    uint32_t begin;  // Instructions.
    uint32_t end;
    std::vector<uint32_t> successors = {};
};

// From a loop's label to just past the last jump back to it.
struct Extent {
    size_t begin;
    size_t end;
};

std::vector<Extent> loop_extents(const Unit& unit);

// The blocks are in the order of their instructions. One begins at each label, and after each jump or branch.
class Flow {
public:
    explicit Flow(const Unit& unit);

    const std::vector<BasicBlock>& blocks() const { return blocks_; }

    // The state at the start of each block, or nothing where no path leads. step(state, index) applies one
    // instruction, and merge(known, arriving) returns whether `known` changed.
    template <typename State, typename Step, typename Merge>
    std::vector<std::optional<State>> run_forward(State first, Step step, Merge merge) const {
        std::vector<std::optional<State>> states(blocks_.size());
        states.front() = std::move(first);
        for (std::set<uint32_t> pending{0}; !pending.empty();) {
            const uint32_t number = pending.extract(pending.begin()).value();
            State state = *states[number];
            for (uint32_t index = blocks_[number].begin; index < blocks_[number].end; ++index) step(state, index);
            for (const uint32_t next : blocks_[number].successors) {
                const bool is_new = !states[next];
                if (is_new) states[next] = state;
                if (is_new || merge(*states[next], state)) pending.insert(next);
            }
        }
        return states;
    }

    // By block, the registers whose value at its start may still be read.
    std::vector<std::vector<bool>> live_registers(const Unit& unit) const;

private:
    std::vector<BasicBlock> blocks_;
};

}  // namespace jitawk::ir
