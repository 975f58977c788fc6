// asort() in its usual order, where the values alone decide it: no key is listed, and no text is made.
#pragma once

#include "runtime/support/thread_pool.h"
#include "runtime/value/conversion.h"

namespace jitawk {

// Gives `target` the values of `source` in order; they may be one array. False, with nothing changed, if it takes more
// to tell the order: for a subarray, or for equal values that differ in type or spelling and go by their keys' text.
bool try_sorting_values(Conversions& rules, Heap& heap, const Array& source, Array& target, ThreadPool* pool);

}  // namespace jitawk
