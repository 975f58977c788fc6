#pragma once

#include "codegen/llvm/registers.h"
#include "codegen/llvm/runtime_bitcode.h"

namespace jitawk {

// Emits one function's uses of the runtime's operations.
class OperationCalls {
public:
    OperationCalls(llvm::IRBuilder<>& builder, RuntimeBitcode& runtime, llvm::Function& function)
        : builder_(builder), runtime_(runtime), function_(function) {}

    llvm::Value* emit(ir::Op op, std::span<const Datum> operands, uint32_t line = 0, bool is_inlined = false);
    // Inlining splits blocks, so it waits until the function is complete.
    void finish();

    // Room on the stack for so many values.
    llvm::Value* new_frame(size_t slots);

private:
    struct Call {
        llvm::CallInst* call;
        uint32_t line;  // Zero if it cannot report.
        bool is_inlined;
    };

    llvm::Value* emit_directly(ir::Op op, llvm::Value* left, llvm::Value* right);
    void append_argument(llvm::Function& callee, std::vector<llvm::Value*>& arguments, Datum datum);
    void expose_globals();
    void finish(Call pending);

    llvm::IRBuilder<>& builder_;
    RuntimeBitcode& runtime_;
    llvm::Function& function_;
    std::vector<Call> calls_;
};

}  // namespace jitawk
