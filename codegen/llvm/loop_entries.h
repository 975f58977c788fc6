#pragma once

#include <llvm/IR/IRBuilder.h>

#include <span>

namespace jitawk {

// Takes a unit that the interpreter hands over to the head of the loop that it was in.
//
// A jump straight into an inner loop would give the outer one two entrances, which defeats loop optimisation. So
// the way leads through the head of each enclosing loop. Loops are numbered in the order that they begin, so each
// one's descendants follow it.
struct LoopEntries {
    // Ends `start` with a jump to the right loop.
    void route(llvm::IRBuilder<>& builder, llvm::BasicBlock* start, std::span<const uint32_t> enterable,
               std::span<const uint32_t> parents) const;

    std::vector<llvm::BasicBlock*> heads;  // By loop. Each holds only a jump to the loop's body.
    llvm::Value* wanted = nullptr;         // A variable: one more than the loop's number, and zero once it is reached.

private:
    void dispatch(llvm::IRBuilder<>& builder, std::span<const uint32_t> loops, llvm::BasicBlock* otherwise) const;
};

}  // namespace jitawk
