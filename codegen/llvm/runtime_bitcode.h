#pragma once

#include <llvm/IR/Module.h>

#include "codegen/ir/ir.h"

namespace jitawk {

// The runtime's operations, as clang compiled them. Generated code is added to this very module,
// and a body is read from the bitcode only if it is used.
class RuntimeBitcode {
public:
    RuntimeBitcode(llvm::LLVMContext& context, std::span<const ir::FixedSetting> settings);

    llvm::Module& module() { return *module_; }
    // A definition if the operation is inline; otherwise a declaration.
    llvm::Function& function(ir::Op op);
    // Of Context, whose layout may differ on another architecture.
    uint64_t context_size() const { return context_size_; }
    uint64_t line_offset() const { return line_offset_; }

    // Drops all that was never asked for.
    std::unique_ptr<llvm::Module> finish();

private:
    uint64_t take_number(const char* name);
    void load(llvm::Function& function);
    void fold_settings(llvm::Function& function);

    std::span<const ir::FixedSetting> settings_;
    std::unique_ptr<llvm::Module> module_;
    std::vector<llvm::Function*> operations_;
    uint64_t context_size_;
    uint64_t line_offset_;
};

}  // namespace jitawk
