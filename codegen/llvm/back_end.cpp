#include "codegen/llvm/back_end.h"

#include <llvm/ADT/SmallString.h>
#include <llvm/CodeGen/Passes.h>
#include <llvm/CodeGen/RegAllocRegistry.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/Support/CommandLine.h>

namespace jitawk {
namespace {

void set_option(llvm::StringRef name, llvm::StringRef value, bool is_set) {
    llvm::cl::Option* option = llvm::cl::getRegisteredOptions().lookup(name);
    if (option == nullptr) return;
    option->reset();
    if (is_set) option->addOccurrence(0, name, value);
}

// Quick code gets no optimisation of machine instructions, but a real register allocator: that halves the time to
// compile and costs a tenth of the speed. With level 0's own allocator, it would run slower than the interpreter.
void choose_passes(llvm::TargetMachine& machine, int level, bool is_quick) {
    using Allocator = llvm::RegisterRegAlloc::FunctionPassCtor;
    machine.setOptLevel(static_cast<llvm::CodeGenOptLevel>(is_quick ? 0 : level));
    machine.setFastISel(is_quick || level == 0);
    set_option("optimize-regalloc", "true", is_quick);
    // Scheduling takes 8% of the time to compile, and a CPU that reorders instructions itself gains nothing from it.
    set_option("enable-misched", "false", level < 3);
    set_option("disable-post-ra", "true", level < 3);
    llvm::RegisterRegAlloc::setDefault(is_quick     ? Allocator{llvm::createBasicRegisterAllocator}
                                       : level == 0 ? Allocator{llvm::createFastRegisterAllocator}
                                                    : Allocator{llvm::createGreedyRegisterAllocator});
}

}  // namespace

std::string run_back_end(llvm::Module& module, llvm::TargetMachine& machine, llvm::CodeGenFileType type, int level,
                         ir::Effort effort) {
    choose_passes(machine, level, effort == ir::Effort::Quick && level == 2);
    llvm::SmallString<0> bytes;
    llvm::raw_svector_ostream stream(bytes);
    llvm::legacy::PassManager passes;
    machine.addPassesToEmitFile(passes, stream, nullptr, type);
    passes.run(module);
    return std::string(bytes);
}

}  // namespace jitawk
