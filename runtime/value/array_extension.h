// Room for many new elements, which threads then fill in at once: in one array, or in all that share a table.
#pragma once

#include <vector>

#include "runtime/value/array.h"

namespace jitawk {

class ArrayExtension {
public:
    // New keys that are non-negative integers. Their order does not matter, since they are listed ascending.
    struct Integers {
        void add(const Integers& other) {
            *this = {count + other.count, std::min(first, other.first), std::max(end, other.end)};
        }

        size_t count = 0;
        size_t first = ~size_t{0};
        size_t end = 0;
    };
    // How many elements one array gains.
    struct Gain {
        Array* array;
        size_t others = 0;
        Integers integers = {};
    };

    // The gains are those of all the arrays that have ever been in one table. The counts are of
    // distinct keys, which none of them may have. Nothing may be used until all is filled in.
    ArrayExtension(std::span<const Gain> gains, size_t other_keys, size_t integer_keys, bool has_long_keys,
                   bool may_leave_indexing);

    // The other keys have the first positions, in their order, and then come the integers. The table takes over a long
    // key's text.
    void put_key(size_t position, Key key) const {
        if (position < row_count_) table_.key(row_at(position)) = key;
    }
    // For each of the arrays, which takes over the value. It may be absent.
    void put(size_t position, Key key, Array& array, Cell& source) const {
        if (position >= row_count_ && source.is_absent()) return;
        Cell& cell = position < row_count_ ? table_.cell(row_at(position), array.column_) : array.dense(key.low);
        cell = source;
        if (array.cells_ == Cells::Boxed) cell.value() = source.value();
    }
    // After those positions are put.
    void finish(size_t first, size_t end) const {
        if (first < row_count_ && !leaves_indexing_) table_.index_rows(row_at(first), row_at(end));
    }

private:
    static bool stays_dense(const Gain& gain);
    uint32_t row_at(size_t position) const { return first_row_ + static_cast<uint32_t>(position); }

    HashTable& table_;
    uint32_t first_row_ = 0;
    size_t row_count_ = 0;
    bool leaves_indexing_ = false;
};

}  // namespace jitawk
