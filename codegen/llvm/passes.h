#pragma once

#include <llvm/Support/Error.h>

#include "codegen/ir/region.h"
#include "codegen/llvm/options.h"

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace jitawk {

// With no module, only checks the pipeline.
llvm::Error run_passes(llvm::Module* module, llvm::TargetMachine& machine, const CodeOptions& options);

}  // namespace jitawk
