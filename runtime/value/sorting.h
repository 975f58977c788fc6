// Orders an array's keys, for asort(), asorti() and PROCINFO["sorted_in"].
#pragma once

#include "runtime/value/conversion.h"

namespace jitawk {

class ElementComparer {
public:
    virtual ~ElementComparer() = default;
    // Is given one element's index and value, then the other's. Negative, zero or positive.
    virtual double compare(std::span<const Value, 4> indexes_and_values) = 0;
};

// False if `order` is not a name like "@val_num_desc".
bool sort_in_named_order(Conversions& rules, Heap& heap, Array& array, std::span<Key> keys, std::string_view order);
void sort_by_comparer(Conversions& rules, Heap& heap, Array& array, std::span<Key> keys, ElementComparer& comparer);

}  // namespace jitawk
