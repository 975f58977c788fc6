// Orders an array's keys, for asort(), asorti() and PROCINFO["sorted_in"].
#pragma once

#include "runtime/support/thread_pool.h"
#include "runtime/value/conversion.h"

namespace jitawk {

// Is given one element's index and value, then the other's. Returns a negative number, zero or a positive one.
using ElementComparer = std::function<double(std::span<const Value, 4>)>;

struct SortMeans {
    ThreadPool* pool;  // Or null.
    bool uses_radix;
};

// The element of the key at that place, borrowed. It is quick if the keys are still as they were listed.
Value listed_element(const Array& array, std::span<const Key> keys, size_t place);

bool is_named_order(std::string_view order);
// False if `order` is not a name like "@val_num_desc".
bool sort_in_named_order(Conversions& rules, Heap& heap, const Array& array, std::span<Key> keys,
                         std::string_view order, SortMeans means);
void sort_by_comparer(Conversions& rules, Heap& heap, const Array& array, std::span<Key> keys,
                      const ElementComparer& comparer);

}  // namespace jitawk
