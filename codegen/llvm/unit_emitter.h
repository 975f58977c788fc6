#pragma once

#include "codegen/llvm/registers.h"
#include "codegen/llvm/runtime_bitcode.h"

namespace jitawk {

// What the emitters of the units in one LLVM module share.
struct Batch {
    const ir::Module& module;
    RuntimeBitcode& runtime;
    bool is_resumable;  // An interpreter may hand a unit over at the head of a loop.
    bool inlines_runtime;
    std::vector<llvm::Function*> bodies = {};  // By unit; null for those left out.
    size_t instruction_count = 0;

    bool can_resume(const ir::Unit& unit) const { return is_resumable && !unit.loop_parents.empty(); }
};

// A body takes the context, the globals, (if it can resume) a frame and a loop number, and then its
// parameters unboxed.
llvm::Function* declare_body(Batch& batch, const ir::Unit& unit);
void emit_body(Batch& batch, uint32_t unit);
// A UnitEntry that calls the body.
llvm::Function* emit_entry(Batch& batch, uint32_t unit, const std::string& name);

}  // namespace jitawk
