// Compiled to LLVM bitcode only. The table gives the code generator each operation's function.
#include "runtime/run/operations.h"

extern "C" const void* const jitawk_operations[];
const void* const jitawk_operations[] = {
#define OP(name, effects) reinterpret_cast<const void*>(&jitawk::ops::name),
#include "runtime/ops/ops.def"
#undef OP
};

#pragma clang diagnostic ignored "-Winvalid-offsetof"
extern "C" const size_t jitawk_context_size = sizeof(jitawk::Context);
extern "C" const size_t jitawk_line_offset = offsetof(jitawk::Context, line);
