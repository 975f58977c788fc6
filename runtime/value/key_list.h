#pragma once

#include <new>

#include "runtime/value/array.h"

namespace jitawk {

// An array's keys as they were at one moment, however the array changes.
class KeyList {
public:
    // With `may_wait`, keys that are just the first rows of a table are copied only if the array is about to lose one.
    KeyList(Heap& heap, const Array& array, bool may_wait = false);
    KeyList(const KeyList&) = delete;
    KeyList& operator=(const KeyList&) = delete;
    ~KeyList();

    // Owned by the result.
    static Value make(Heap& heap, const Array& array, bool may_wait) {
        const KeyList* list = new (Heap::allocate_object(sizeof(KeyList))) KeyList(heap, array, may_wait);
        return heap.enter_in_ledger(Value::pointer(list, Value::kCountedBit | static_cast<uint64_t>(Kind::KeyList)));
    }

    size_t size() const { return size_; }
    Key operator[](size_t index) const {
        return source_ != nullptr ? source_->table().key(static_cast<uint32_t>(index)) : keys_[index];
    }
    // Not for one that waits.
    std::span<Key> keys() const { return {keys_.data(), size_}; }
    void copy_keys();

private:
    void own_long_keys(const Array& array);

    const Array* source_ = nullptr;  // While it waits.
    Storage<Key> keys_;
    size_t size_;
    Heap& heap_;
};

}  // namespace jitawk
