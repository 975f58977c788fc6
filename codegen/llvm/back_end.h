// From optimised LLVM IR to machine code.
#pragma once

#include <llvm/Target/TargetMachine.h>

#include "codegen/ir/region.h"

namespace jitawk {

// One thread at a time: LLVM takes some of the choices only as options of the process.
std::string run_back_end(llvm::Module& module, llvm::TargetMachine& machine, llvm::CodeGenFileType type, int level);

}  // namespace jitawk
