// A hash table whose rows have a key and a fixed number of bytes after it, so one probe serves several arrays.
//
// Rows never move, and are never removed. The index is as HashTable's.
#pragma once

#include "runtime/value/hash_table.h"

namespace jitawk {

class RowTable {
public:
    struct Row {
        template <typename Cell>
        Cell* cells() {
            return reinterpret_cast<Cell*>(this + 1);
        }

        Key key;  // A long one owns its text.
    };

    RowTable(uint64_t seed, size_t cell_bytes) : hasher_(seed), stride_(sizeof(Row) + cell_bytes) { rebuild(64); }

    uint32_t size() const { return size_; }
    size_t bytes() const { return size_ * stride_ + index_.capacity() * sizeof(uint32_t); }
    bool fits_cache() const { return size_ < 4096; }
    uint32_t hash(Key key) const { return hasher_.hash(key); }
    // In the order in which they were added.
    Row& operator[](uint32_t number) const {
        const size_t position = number + kFirstPageRows;
        const size_t page = std::bit_width(position / kFirstPageRows) - 1;
        return *reinterpret_cast<Row*>(static_cast<char*>(pages_[page].data()) +
                                       (position - (kFirstPageRows << page)) * stride_);
    }

    // A lookup misses the cache twice, and for a long key a third time. These ask for each step ahead of time.
    void prefetch_slot(uint32_t hash) const { __builtin_prefetch(&index_[hash & mask_]); }
    void prefetch_row(uint32_t hash) const {
        probe(hash, [&](Row& row) {
            for (size_t offset = 0; offset < stride_; offset += kCacheLine)
                __builtin_prefetch(reinterpret_cast<char*>(&row) + offset);
            __builtin_prefetch(reinterpret_cast<char*>(&row) + stride_ - 1);
            return true;
        });
    }

    void prefetch_long_key(uint32_t hash) const {
        probe(hash, [](const Row& row) {
            __builtin_prefetch(row.key.long_text().data());
            return true;
        });
    }

    Row* find(Key key, uint32_t hash) const {
        return probe(hash, [&](const Row& row) { return HashTable::Entry{row.key, {}}.has(key); });
    }
    // The key must be absent. The caller fills in the cells.
    Row& add(Heap& heap, Key key, uint32_t hash);
    // Frees what only finding and adding need.
    void drop_index() { index_ = {}; }

private:
    static constexpr size_t kFirstPageRows = 64;  // Each further page has twice as many.

    template <typename Matches>
    Row* probe(uint32_t hash, Matches matches) const {
        for (uint32_t position = hash;; ++position) {
            const uint32_t slot = index_[position & mask_];
            if (slot == 0) return nullptr;
            if ((slot ^ hash) > mask_) continue;
            if (Row& row = (*this)[(slot & mask_) - 1]; matches(row)) return &row;
        }
    }
    void place(uint32_t number, uint32_t hash);
    void rebuild(size_t index_size);

    HashTable hasher_;  // Empty.
    size_t stride_;
    Storage<uint32_t> index_;
    uint32_t mask_ = 0;
    uint32_t size_ = 0;
    std::array<Block, 26> pages_;
};

}  // namespace jitawk
