#pragma once

#include "runtime/state/context.h"

namespace jitawk {

// For -d: every global variable, in gawk's form. The program must have been compiled to show them all.
std::string dump_variables(Context& context);

}  // namespace jitawk
