// Sorts as a comparison function would, by working out its keys once for each element: see
// codegen/analysis/comparers.h.
//
// A later key is worked out only for elements that tie on the earlier ones, which are those that the function would
// work it out for. So nothing fails that would not have.
#pragma once

#include "runtime/state/context.h"

namespace jitawk {

// False, with the keys as they were, if the values of one key do not all compare in one way, or an element is missing.
bool try_sorting_by_keys(Context& context, const Array& array, std::span<Key> keys, const FunctionEntry& function);

}  // namespace jitawk
