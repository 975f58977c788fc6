#pragma once

#include "codegen/ir/region.h"
#include "codegen/llvm/registers.h"
#include "codegen/llvm/runtime_bitcode.h"

namespace jitawk {

struct BatchUnit {
    ir::Unit code;
    const ir::Region* region = nullptr;
    llvm::Function* body = nullptr;  // Null if the unit is not in the batch.
    bool is_resumable = false;       // An interpreter may hand it over at the head of a loop.
};

// What the emitters of the units in one LLVM module share.
struct Batch {
    const ir::Module& module;
    RuntimeBitcode& runtime;
    bool has_interpreter;
    bool inlines_runtime;
    bool has_lines = false;  // For a listing.
    std::vector<BatchUnit> units = {};
};

// A body takes the context, the globals, (if it can resume) a frame and a loop number, and then its
// parameters unboxed.
llvm::Function* declare_body(Batch& batch, const BatchUnit& unit);
void emit_body(Batch& batch, uint32_t unit);
// A UnitEntry that calls the body.
llvm::Function* emit_entry(Batch& batch, const BatchUnit& unit, const std::string& name);

}  // namespace jitawk
