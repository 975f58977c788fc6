// The operations that call through the table of built-in functions.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

// These take the pushed arguments, and return an owned value. `index` is into builtins().
Value call_builtin(Context& context, int64_t index);
inline Value call_pure_builtin(Context& context, int64_t index) { return call_builtin(context, index); }
Value call_sorting_builtin(Context& context, int64_t index);
Value call_indirectly(Context& context, Text name);

}  // namespace jitawk::ops
