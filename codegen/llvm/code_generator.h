// From our IR to machine code. The JIT and native binaries share every step.
#pragma once

#include <llvm/IR/Module.h>
#include <llvm/MC/MCAsmInfo.h>
#include <llvm/Support/Error.h>
#include <llvm/Target/TargetMachine.h>

#include "codegen/ir/region.h"
#include "codegen/llvm/options.h"

namespace jitawk {

class CodeGenerator {
public:
    // Fails on an unknown CPU or pass.
    static llvm::Expected<CodeGenerator> create(const CodeOptions& options, bool is_for_this_cpu);

    // The regions with their entries, for an interpreter to call or hand over to.
    std::unique_ptr<llvm::Module> build_regions(llvm::LLVMContext& context, const ir::Module& module,
                                                std::span<const ir::Region> regions) const;
    // The whole program, as the NativeProgram that a native binary's main() runs.
    std::unique_ptr<llvm::Module> build_program(llvm::LLVMContext& context, const ir::Module& module,
                                                bool has_lines) const;

    std::string machine_code(llvm::Module& module, llvm::CodeGenFileType type) const;
    llvm::StringRef comment_sign() const { return machine_->getMCAsmInfo()->getCommentString(); }

private:
    CodeGenerator(CodeOptions options, std::unique_ptr<llvm::TargetMachine> machine)
        : options_(std::move(options)), machine_(std::move(machine)) {}

    std::unique_ptr<llvm::Module> optimize(std::unique_ptr<llvm::Module> module) const;

    CodeOptions options_;
    std::unique_ptr<llvm::TargetMachine> machine_;
};

}  // namespace jitawk
