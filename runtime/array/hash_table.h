// Open addressing over entries that stay in insertion order.
//
// The index holds 32 bits of hash beside each entry number, so a probe touches an entry only when
// it is almost sure to match, and growing never hashes a key again.
#pragma once

#include <span>

#include "runtime/array/key.h"
#include "runtime/value/heap.h"

namespace jitawk {

// A long key in a table owns a counted copy of its text.
inline Value owner_of_long_key(Key key) { return Text::make(key.long_text(), Kind::String, Value::kCountedBit); }

class HashTable {
public:
    struct Entry {
        Key key;
        Value value;
    };

    explicit HashTable(uint64_t seed) : seed_(seed) {}

    size_t size() const { return live_count_; }
    // Deleted entries have the form Key::kDeleted.
    std::span<Entry> entries() const { return {entries_.data(), entry_count_}; }

    uint32_t hash(Key key) const {
        if (key.form() == Key::kLong) [[unlikely]]
            return hash_long(key);
        // Eight consecutive integers land side by side, so scans over numeric keys share cache lines.
        const uint64_t kept = key.form() > Key::kLongestShort ? 7 : 0;
        const auto fold = [](uint64_t left, uint64_t right) {
            const __uint128_t product = __uint128_t{left} * right;
            return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
        };
        const uint64_t mixed = fold((key.low & ~kept) ^ seed_, key.high ^ 0xa076'1d64'78bd'642f);
        return static_cast<uint32_t>((mixed * 0x9e37'79b9'7f4a'7c15 >> 32) ^ (key.low & kept));
    }

    Entry* find(Key key, uint32_t hash) const {
        if (live_count_ == 0) return nullptr;
        for (size_t position = hash;; ++position) {
            const Slot slot = index_[position & mask_];
            if (slot.number == 0) return nullptr;
            if (slot.hash != hash) continue;
            Entry& entry = entries_[slot.number - 1];
            if (key.form() == Key::kLong ? equal_long(entry.key, key) : entry.key.has_same_bits(key)) return &entry;
        }
    }

    // Changes whenever entries move.
    uint64_t move_count() const { return move_count_; }

    // Whether the next insertion would make the index grow.
    bool is_full() const { return live_count_ * 2 > mask_; }

    // `key` must be absent. Its value starts untyped.
    Entry& insert(Heap& heap, Key key, uint32_t hash);
    void erase(Heap& heap, Entry& entry);
    void clear(Heap& heap);

private:
    struct Slot {
        uint32_t number;  // One more than the entry's index; zero in an empty slot.
        uint32_t hash;
    };

    uint32_t hash_long(Key key) const;
    static bool equal_long(Key stored, Key key);
    void place(Slot slot);
    void grow_index();
    void make_room_for_entry();

    Storage<Slot> index_;
    Storage<Entry> entries_;
    size_t mask_ = 0;
    size_t entry_count_ = 0;
    size_t live_count_ = 0;
    uint64_t seed_;
    uint64_t move_count_ = 0;
};

}  // namespace jitawk
