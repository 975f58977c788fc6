#include "codegen/llvm/back_end.h"

#include <llvm/ADT/SmallString.h>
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

void choose_passes(llvm::TargetMachine& machine, int level) {
    machine.setFastISel(level == 0);
    // Scheduling takes 8% of the time to compile, and a CPU that reorders instructions itself gains nothing from it.
    set_option("enable-misched", "false", level < 3);
    set_option("disable-post-ra", "true", level < 3);
}

}  // namespace

std::string run_back_end(llvm::Module& module, llvm::TargetMachine& machine, llvm::CodeGenFileType type, int level) {
    choose_passes(machine, level);
    llvm::SmallString<0> bytes;
    llvm::raw_svector_ostream stream(bytes);
    llvm::legacy::PassManager passes;
    machine.addPassesToEmitFile(passes, stream, nullptr, type);
    passes.run(module);
    return std::string(bytes);
}

}  // namespace jitawk
