#pragma once

#include <functional>

namespace jitawk {

// Runs `work` on a stack of up to 1 GB, of which only the touched pages cost memory. Deep
// recursion, in a program or in its syntax tree, needs far more than the usual 8 MB.
// `work` gets the address below which it must stop recursing.
// Switching costs a twentieth of a short run, so a caller may say that the usual stack will do.
void run_on_large_stack(bool may_recurse, const std::function<void(const char* stack_limit)>& work);

}  // namespace jitawk
