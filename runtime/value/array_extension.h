// Room in an array for many new elements, which threads then fill in at once.
#pragma once

#include "runtime/value/array.h"

namespace jitawk {

class ArrayExtension {
public:
    // The new keys that are non-negative integers. Their order does not matter, since they are listed ascending.
    struct Integers {
        void add(const Integers& other) {
            *this = {count + other.count, std::min(first, other.first), std::max(end, other.end)};
        }

        size_t count = 0;
        size_t first = ~size_t{0};
        size_t end = 0;
    };

    // No new key may be in the array, which must not be used until all are filled in.
    ArrayExtension(Array& array, size_t other_keys, Integers integers) : array_(array) {
        if (array.dense_size_ > 0) integers.add({0, array.dense_base_, array.dense_base_ + array.dense_size_});
        const bool is_dense =
            integers.count > 0 && array.hashed_integers_ == 0 && array.heap_->allows_dense_arrays() &&
            Array::is_dense_enough(array.dense_count_ + integers.count, integers.end - integers.first);
        if (is_dense) {
            array.cover(integers.first, integers.end);
            array.dense_count_ += integers.count;
        } else if (integers.count > 0) {
            array.move_dense_to_table();
            array.hashed_integers_ += integers.count;
        }
        const size_t hashed = other_keys + (is_dense ? 0 : integers.count);
        if (hashed > 0) entries_ = array.table_.append_blank(hashed);
    }

    // The other keys have the first positions, in their order, and then come the integers. The array takes over the
    // value, and a long key's text.
    void put(size_t position, Key key, Value value) const {
        if (position < entries_.size()) {
            entries_[position] = {key, value};
        } else {
            array_.dense(key.low) = value;
        }
    }
    // After those positions are put.
    void finish(size_t first, size_t end) const {
        if (first < entries_.size()) array_.table_.index_entries(entries_.subspan(first, end - first));
    }

private:
    Array& array_;
    std::span<HashTable::Entry> entries_;
};

}  // namespace jitawk
