// asort() in its usual order, where the values alone decide it: no key is listed, and no text is made.
#pragma once

#include "runtime/support/thread_pool.h"
#include "runtime/value/conversion.h"

namespace jitawk {

class ValueSorter {
public:
    // The array's values in order, borrowed, until the next call. Empty if it takes more to tell: for a subarray,
    // or for equal values that differ in type or spelling, which go by their keys.
    std::span<Value> sort(Conversions& rules, const Array& array, ThreadPool* pool);

private:
    struct Item {
        uint64_t order;  // Of a number; or that of a text's first bytes.
        Value value;
    };

    bool add(Conversions& rules, Value value);

    std::vector<Item> numbers_;
    std::vector<Item> texts_;
    std::vector<Value> sorted_;
};

}  // namespace jitawk
