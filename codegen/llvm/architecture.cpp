#include "codegen/llvm/architecture.h"

#include <llvm-c/Target.h>

#include "runtime/support/embed.h"

JITAWK_EMBED(jitawk_bitcode, JITAWK_BITCODE_PATH)

#define JITAWK_JOIN(first, second, third) first##second##third
#define JITAWK_INITIALIZE(back_end, part) JITAWK_JOIN(LLVMInitialize, back_end, part)()

namespace jitawk {

std::string_view operations_bitcode() { return jitawk_bitcode(); }

const char* register_architecture() {
    JITAWK_INITIALIZE(JITAWK_BACK_END, TargetInfo);
    JITAWK_INITIALIZE(JITAWK_BACK_END, Target);
    JITAWK_INITIALIZE(JITAWK_BACK_END, TargetMC);
    JITAWK_INITIALIZE(JITAWK_BACK_END, AsmPrinter);
    return JITAWK_TRIPLE;
}

}  // namespace jitawk
