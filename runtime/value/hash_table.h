// Keys in the order of their insertion, each at the start of a row that has the cells of one or more arrays.
//
// It owns the texts of its long keys. What the cells own is the arrays' concern.
#pragma once

#include "runtime/value/cell.h"
#include "runtime/value/heap.h"
#include "runtime/value/key.h"
#include "runtime/value/row_index.h"

namespace jitawk {

// A long key in a table owns a counted copy of its text.
inline Value owner_of_long_key(Key key) { return Text::make(key.long_text(), Kind::String, Value::kCountedBit); }

static_assert(sizeof(Key) == RowLayout::kKeyBytes);

class HashTable {
public:
    HashTable(uint64_t seed, size_t cell_bytes)
        : stride_(static_cast<uint32_t>(sizeof(Key) + cell_bytes)), seed_(seed) {}

    // Deleted rows are among them, with a key of the form Key::kDeleted.
    uint32_t row_count() const { return row_count_; }
    size_t stride() const { return stride_; }
    Key& key(uint32_t row) const { return *reinterpret_cast<Key*>(start_of(row)); }
    // `column` is its offset in the row.
    Cell& cell(uint32_t row, size_t column) const { return *reinterpret_cast<Cell*>(start_of(row) + column); }
    // Likewise, where the layout is known when compiling.
    Cell& cell(size_t row, RowLayout layout) const {
        return *reinterpret_cast<Cell*>(rows_.data() + row * layout.stride + layout.column);
    }
    Key& key(size_t row, RowLayout layout) const { return *reinterpret_cast<Key*>(rows_.data() + row * layout.stride); }
    uint32_t row_of(const Cell& cell) const {
        return static_cast<uint32_t>((reinterpret_cast<uintptr_t>(&cell) - reinterpret_cast<uintptr_t>(rows_.data())) /
                                     stride_);
    }
    // Or it has had.
    bool has_long_keys() const { return has_long_keys_; }
    size_t storage_bytes() const { return index_.bytes() + rows_.capacity(); }
    // Whether the next insertion would make the index grow.
    bool is_full() const { return index_.is_full(live_count_); }

    uint32_t hash(Key key) const { return key.hash(seed_); }
    // Or kNoRow.
    [[gnu::always_inline]] uint32_t find(Key wanted, uint32_t hash) const {
        const uint32_t row = index_.find(hash, [&](uint32_t number) { return key(number).equals(wanted); });
        if (row == kNoRow && !is_indexed_) [[unlikely]]
            return find_slowly(wanted, hash);
        return row;
    }
    // Nearly always finds a short key that is there.
    [[gnu::always_inline]] uint32_t guess(Key wanted, uint32_t hash) const {
        const uint32_t row = index_.guess(hash);
        if (row != kNoRow && key(row).has_same_bits(wanted)) [[likely]]
            return row;
        return kNoRow;
    }
    bool surely_lacks(uint32_t hash) const { return index_.surely_lacks(hash) && is_indexed_; }
    // As find() in less code, for where the key is likely to be there.
    [[gnu::always_inline]] uint32_t find_likely(Key wanted) const {
        const uint32_t wanted_hash = hash(wanted);
        const uint32_t row = guess(wanted, wanted_hash);
        return row != kNoRow ? row : find_slowly(wanted, wanted_hash);
    }

    // A lookup misses the cache at the index, at the row, and at any text. A caller who knows its keys early asks for
    // each step for all of them in turn, so that the misses overlap.
    void prefetch_slot(uint32_t hash) const { index_.prefetch(hash); }
    // Gives each one's likely row, or kNoRow.
    void prefetch_rows(std::span<const uint32_t> hashes, uint32_t* rows) const;
    // Likewise, or any number; and it prefetches only if need be.
    [[gnu::always_inline]] void guess_rows(std::span<const uint32_t> hashes, uint32_t* rows) const {
        fits_cache() ? index_.guess_in_cache(hashes, rows) : prefetch_rows(hashes, rows);
    }
    // Gives each key's row, or kNoRow: also if that is hard to tell.
    void find_all(std::span<const Key> keys, std::span<const uint32_t> hashes, uint32_t* rows) const;
    // For rows that have been prefetched, or kNoRow: any texts that the boxed cells of that column own.
    void prefetch_texts(std::span<const uint32_t> rows, size_t column) const;
    void prefetch_long_keys(std::span<const uint32_t> rows) const {
        for (const uint32_t row : rows) key(std::min(row, row_count_ - 1)).prefetch_text();
    }
    bool fits_cache() const { return row_count_ < 4096; }

    // Adds a column to an empty table, and returns its offset.
    size_t add_column(Cells cells) { return std::exchange(stride_, stride_ + static_cast<uint32_t>(bytes_of(cells))); }
    // The key must be missing. Its row's cells start absent.
    uint32_t add(Heap& heap, Key key, uint32_t hash);
    // Rows may get other numbers, after this or the next add().
    void erase(Heap& heap, uint32_t row, uint32_t hash);
    void shrink_if_sparse();
    void clear(Heap& heap);

    // Adds that many rows, for the caller to fill in with missing keys, and returns the first. Then either it calls
    // index_rows() for them all, or it leaves that to the first lookup, which may never come.
    uint32_t add_blank_rows(size_t count, bool has_long_keys, bool is_indexing_left);
    // Many threads may call it at once.
    void index_rows(uint32_t first, uint32_t end) const;
    // Before other threads may look anything up.
    void finish_index() const;

private:
    char* start_of(uint32_t row) const { return rows_.data() + size_t{row} * stride_; }
    uint32_t find_slowly(Key key, uint32_t hash) const;
    void reserve_rows(size_t count);
    void make_room();
    void squeeze();

    mutable RowIndex index_;
    Storage<char> rows_;
    uint32_t stride_;
    uint32_t row_count_ = 0;
    uint32_t live_count_ = 0;
    mutable bool is_indexed_ = true;
    bool has_long_keys_ = false;
    uint64_t seed_;
};

[[gnu::always_inline]] inline void HashTable::prefetch_rows(std::span<const uint32_t> hashes, uint32_t* rows) const {
    index_.guess_all(hashes, rows, [first = rows_.data(), end = row_count_, stride = size_t{stride_}](uint32_t row) {
        prefetch_bytes(first + std::min(row, end) * stride, stride);
    });
}

[[gnu::always_inline]] inline void HashTable::find_all(std::span<const Key> keys, std::span<const uint32_t> hashes,
                                                       uint32_t* rows) const {
    if (row_count_ == 0) return (void)std::fill_n(rows, keys.size(), kNoRow);
    guess_rows(hashes, rows);
    const uint32_t last = row_count_ - 1;
    if (has_long_keys_) {
        if (!fits_cache()) prefetch_long_keys({rows, keys.size()});
        for (size_t index = 0; index < keys.size(); ++index)
            rows[index] |= key(std::min(rows[index], last)).equals(keys[index]) ? 0 : kNoRow;
        return;
    }
    const char* const first = rows_.data();
    for (size_t index = 0, stride = stride_; index < keys.size(); ++index)
        rows[index] |= load<Key>(first + std::min(rows[index], last) * stride).has_same_bits(keys[index]) ? 0 : kNoRow;
}

}  // namespace jitawk
