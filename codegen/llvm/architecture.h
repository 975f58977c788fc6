// The module is built once for each architecture that jitawk compiles to. These are all that differs.
#pragma once

#include <string_view>

namespace jitawk {

// The runtime's operations, as clang compiled them for it.
std::string_view operations_bitcode();
// Makes LLVM's back end for it known, and returns its target triple.
const char* register_architecture();

}  // namespace jitawk
