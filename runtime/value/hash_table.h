// Open addressing over entries that stay in insertion order.
//
// A slot of the index is 32 bits: an entry's number, and in the bits that the number leaves free,
// some of its hash. So the index is small enough to stay in cache, and a probe seldom touches an
// entry that does not match.
#pragma once

#include <span>

#include "runtime/value/heap.h"
#include "runtime/value/key.h"

namespace jitawk {

// A long key in a table owns a counted copy of its text.
inline Value owner_of_long_key(Key key) { return Text::make(key.long_text(), Kind::String, Value::kCountedBit); }

class HashTable {
public:
    struct Entry {
        bool has(Key wanted) const {
            return wanted.form() == Key::kLong ? equal_long(key, wanted) : key.has_same_bits(wanted);
        }
        Key key;
        Value value;
    };

    explicit HashTable(uint64_t seed) : seed_(seed) {}

    size_t size() const { return live_count_; }
    uint64_t seed() const { return seed_; }
    // Deleted entries have the form Key::kDeleted.
    std::span<Entry> entries() const { return {entries_.data(), entry_count_}; }

    uint32_t hash(Key key) const {
        if (key.form() == Key::kLong) [[unlikely]]
            return hash_long(key);
        // Neighbouring bytes neither collide nor form a cluster.
        if (key.form() == 1) return static_cast<uint32_t>(key.low) * 5;
        // Eight consecutive integers land side by side, so scans over numeric keys share cache lines.
        const uint64_t kept = key.form() > Key::kLongestShort ? 7 : 0;
        const __uint128_t product = __uint128_t{(key.low & ~kept) ^ seed_} * (key.high ^ 0xa076'1d64'78bd'642f);
        const uint64_t mixed = static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
        return static_cast<uint32_t>((mixed * 0x9e37'79b9'7f4a'7c15 >> 32) ^ (key.low & kept) * 0x2000'0001);
    }

    Entry* find(Key key, uint32_t hash) const {
        return probe(hash, [&](const Entry& entry) { return entry.has(key); });
    }

    // A lookup misses the cache twice, so a caller who knows its keys early can ask for each step ahead of time.
    void prefetch_slot(uint32_t hash) const { __builtin_prefetch(index_.data() + (hash & mask_)); }
    // Perhaps a wrong one, or none. Four slots are tried at once, so that a collision is no mispredicted branch.
    Entry* likely_entry(uint32_t hash) const {
        using Slots = uint32_t __attribute__((vector_size(16)));
        if (live_count_ == 0) return nullptr;
        const uint32_t* slots = index_.data() + std::min(hash & mask_, mask_ - 3);
        const uint32_t fits = lane_mask(std::bit_cast<ByteLane>(((load<Slots>(slots) ^ hash) & ~mask_) == 0) >= 0x80);
        const uint32_t position = (slots[std::countr_zero(fits | 1U << 12) / 4] & mask_) - 1;
        return position < entry_count_ ? &entries_[position] : nullptr;
    }

    // Changes whenever entries move.
    uint64_t move_count() const { return move_count_; }

    // Whether the next insertion would make the index grow.
    // While the index fits the cache, a collision costs more than the room that avoids it.
    bool is_full() const { return live_count_ * (mask_ - 31 < 16384 - 31 ? 4 : 2) > mask_; }
    size_t storage_bytes() const { return index_.capacity() * sizeof(uint32_t) + entries_.capacity() * sizeof(Entry); }

    // `key` must be absent. Its value starts untyped.
    Entry& insert(Heap& heap, Key key, uint32_t hash);
    void erase(Heap& heap, Entry& entry);
    // Adds that many entries, which the caller fills in and then gives to index_entries(). Their keys must be absent.
    std::span<Entry> append_blank(size_t count);
    // Many threads may call it at once.
    void index_entries(std::span<const Entry> filled);
    void shrink_if_sparse();
    void clear(Heap& heap);

private:
    // An entry's number is one more than its index, and at most mask_. An empty slot is zero.
    template <typename Matches>
    Entry* probe(uint32_t hash, Matches matches) const {
        if (live_count_ == 0) return nullptr;
        for (uint32_t position = hash;; ++position) {
            const uint32_t slot = index_[position & mask_];
            if (slot == 0) return nullptr;
            if ((slot ^ hash) > mask_) continue;
            Entry& entry = entries_[(slot & mask_) - 1];
            if (matches(entry)) return &entry;
        }
    }

    uint32_t hash_long(Key key) const;
    static bool equal_long(Key stored, Key key);
    void place(uint32_t number, uint32_t hash);
    void rebuild(size_t index_size);

    Storage<uint32_t> index_;
    Storage<Entry> entries_;
    uint32_t mask_ = 0;
    uint32_t entry_count_ = 0;
    size_t live_count_ = 0;
    uint64_t seed_;
    uint64_t move_count_ = 0;
};

}  // namespace jitawk
