// As HashTable, for rows that must never move. They are never removed, and their bytes after the key are the caller's.
#pragma once

#include "runtime/value/hash_table.h"

namespace jitawk {

class RowTable {
public:
    static constexpr size_t kLargestBatch = 256;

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
    bool has_long_keys() const { return has_long_keys_; }
    uint32_t hash(Key key) const { return key.hash(seed_); }
    // In the order in which they were added.
    Row& operator[](uint32_t number) const {
        return *reinterpret_cast<Row*>(pages_[number / kPageRows] + number % kPageRows * stride_);
    }

    void prefetch_slot(uint32_t hash) const { index_.prefetch(hash); }
    // After that, prefetches all else that looking up that many keys will touch, and gives each one's likely row; or
    // any, if it has none. The table must not be empty.
    void guess_all(std::span<const uint32_t> hashes, Row** rows) const;
    // Both steps, for any number.
    void prefetch_all(std::span<const uint32_t> hashes) const;

    [[gnu::always_inline]] Row* find(Key key, uint32_t hash) const {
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
    static constexpr size_t kPageRows = 512;

    void add_pages();

    uint64_t seed_;
    size_t stride_;
    RowIndex index_;
    uint32_t size_ = 0;
    bool has_long_keys_ = false;
    std::vector<char*> pages_;
    std::vector<Block> blocks_;  // Each has as many pages as all before it, and one more.
};

[[gnu::always_inline]] inline void RowTable::guess_all(std::span<const uint32_t> hashes, Row** rows) const {
    std::array<uint32_t, kLargestBatch> numbers;
    const auto row_of = [pages = pages_.data(), last = size_ - 1, stride = stride_](uint32_t number) {
        return reinterpret_cast<Row*>(pages[std::min(number, last) / kPageRows] +
                                      std::min(number, last) % kPageRows * stride);
    };
    if (fits_cache()) {
        index_.guess_in_cache(hashes, numbers.data());
    } else {
        index_.guess_all(hashes, numbers.data(),
                         [&, stride = stride_](uint32_t number) { prefetch_bytes(row_of(number), stride); });
    }
    for (size_t index = 0; index < hashes.size(); ++index) rows[index] = row_of(numbers[index]);
    for (const Row* row : std::span(rows, has_long_keys_ && !fits_cache() ? hashes.size() : 0))
        row->key.prefetch_text();
}

}  // namespace jitawk
