#pragma once

#include <new>

#include "runtime/value/array.h"

namespace jitawk {

// A snapshot of an array's keys, which outlives changes to the array.
class KeyList {
public:
    KeyList(Heap& heap, const Array& array) : size_(array.size()), heap_(heap) {
        array.list_keys(keys_);
        for (Key& key : keys()) {
            if (key.form() != Key::kLong) continue;
            // Another thread's counts must not be touched.
            key.low = (array.belongs_to(heap) ? heap.keep(owner_of_long_key(key)) : heap.copy(key.long_text())).payload;
        }
    }
    KeyList(const KeyList&) = delete;
    KeyList& operator=(const KeyList&) = delete;
    ~KeyList() {
        for (const Key key : keys()) {
            if (key.form() == Key::kLong) heap_.release(owner_of_long_key(key));
        }
    }

    // Owned by the result.
    static Value make(Heap& heap, const Array& array) {
        return heap.enter_in_ledger(Value::pointer(new (Heap::allocate_object(sizeof(KeyList))) KeyList(heap, array),
                                                   Value::kCountedBit | static_cast<uint64_t>(Kind::KeyList)));
    }

    std::span<Key> keys() const { return {keys_.data(), size_}; }

private:
    Storage<Key> keys_;
    size_t size_;
    Heap& heap_;
};

}  // namespace jitawk
