// As HashTable, for rows that must never move. They are never removed, and their bytes after the key are the caller's.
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

    RowTable(uint64_t seed, size_t cell_bytes) : seed_(seed), stride_(sizeof(Row) + cell_bytes) {}

    uint32_t size() const { return size_; }
    size_t bytes() const { return size_ * stride_ + index_.bytes(); }
    bool fits_cache() const { return size_ < 4096; }
    uint32_t hash(Key key) const { return key.hash(seed_); }
    // In the order in which they were added.
    Row& operator[](uint32_t number) const {
        const size_t position = number + kFirstPageRows;
        const size_t page = std::bit_width(position / kFirstPageRows) - 1;
        return *reinterpret_cast<Row*>(static_cast<char*>(pages_[page].data()) +
                                       (position - (kFirstPageRows << page)) * stride_);
    }

    // As HashTable's.
    void prefetch_slot(uint32_t hash) const { index_.prefetch(hash); }
    // The table must not be empty. Returns the likely row, or any.
    Row& prefetch_row(uint32_t hash) const {
        Row& row = (*this)[std::min(index_.guess_and_prefetch(hash), size_ - 1)];
        prefetch_bytes(&row, stride_);
        return row;
    }
    // All three steps.
    void prefetch_all(std::span<const uint32_t> hashes) const;

    Row* find(Key key, uint32_t hash) const {
        Row* row = nullptr;
        const auto matches = [&](uint32_t number) { return (row = &(*this)[number])->key.equals(key); };
        return index_.find(hash, matches) != kNoRow ? row : nullptr;
    }
    // The key must be absent. The caller fills in the cells.
    Row& add(Heap& heap, Key key, uint32_t hash);
    // Frees what only finding and adding need.
    void drop_index() { index_.reset(); }
    // Gives back memory that only rows before this one are in. None of those may be used again.
    void drop_rows_before(uint32_t number);

private:
    static constexpr size_t kFirstPageRows = 64;  // Each further page has twice as many.

    uint64_t seed_;
    size_t stride_;
    RowIndex index_;
    uint32_t size_ = 0;
    bool has_long_keys_ = false;
    std::array<Block, 26> pages_;
};

}  // namespace jitawk
