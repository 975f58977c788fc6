// Finds the number of a table's row by its key's hash, with open addressing.
//
// A slot holds the whole hash beside the number. So a probe seldom touches a row that does not match, and growing or
// erasing touches none.
#pragma once

#include <algorithm>
#include <span>

#include "runtime/support/memory.h"

namespace jitawk {

inline constexpr uint32_t kNoRow = ~uint32_t{0};

class RowIndex {
public:
    size_t bytes() const { return storage_.capacity() * sizeof(Slot); }
    // Whether it must grow before it takes one more than `count` rows.
    bool is_full(size_t count) const { return count >= most_rows_; }

    // The first row with this hash of which matches(number) holds, or kNoRow.
    template <typename Matches>
    [[gnu::always_inline]] uint32_t find(uint32_t hash, Matches matches) const {
        for (uint32_t position = hash;; ++position) {
            const Slot slot = slots_[position & mask_];
            if (slot.is_empty()) return kNoRow;
            if (slot.hash == hash && matches(slot.row())) return slot.row();
        }
    }
    // Nearly always the right one, if there is one.
    uint32_t guess(uint32_t hash) const {
        return find(hash, [](uint32_t) { return true; });
    }
    // A probe often runs on into the next cache line.
    void prefetch(uint32_t hash) const {
        __builtin_prefetch(slots_ + (hash & mask_));
        __builtin_prefetch(slots_ + (hash & mask_) + 3);
    }

    // Makes room for that many rows in all.
    void reserve(size_t count);
    // There must be room.
    void add(uint32_t hash, uint32_t row) { place({hash, row + 1}); }
    // Likewise for consecutive rows. Many threads may call it at once.
    void add_all(std::span<const uint32_t> hashes, uint32_t first_row);
    void erase(uint32_t hash, uint32_t row);
    // Empties it, and keeps its storage.
    void wipe() { std::fill_n(storage_.data(), slot_count(), Slot()); }
    void reset();

private:
    struct alignas(uint64_t) Slot {
        bool is_empty() const { return row_and_one == 0; }
        uint32_t row() const { return row_and_one - 1; }

        uint32_t hash;
        uint32_t row_and_one;
    };
    static constexpr Slot kEmptySlot{0, 0};

    size_t slot_count() const { return mask_ == 0 ? 0 : size_t{mask_} + 1; }
    void place(Slot slot) {
        uint32_t position = slot.hash;
        while (!storage_[position & mask_].is_empty()) ++position;
        storage_[position & mask_] = slot;
    }
    void spread(size_t old_count);

    const Slot* slots_ = &kEmptySlot;  // Those of storage_, once it has any.
    uint32_t mask_ = 0;
    uint32_t most_rows_ = 0;
    Storage<Slot> storage_;
};

}  // namespace jitawk
