#include "runtime/array/hash_table.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <limits>

namespace jitawk {
namespace {

constexpr size_t kSmallestIndex = 8;

void release_entry(Heap& heap, const HashTable::Entry& entry) {
    if (entry.key.form() == Key::kLong) heap.release(owner_of_long_key(entry.key));
    heap.release(entry.value);
}

}  // namespace

uint32_t HashTable::hash_long(Key key) const {
    const std::string_view text = key.long_text();
    return static_cast<uint32_t>(XXH3_64bits_withSeed(text.data(), text.size(), seed_));
}

bool HashTable::equal_long(Key stored, Key key) {
    return stored.high == key.high && stored.long_text() == key.long_text();
}

void HashTable::place(Slot slot) {
    size_t position = slot.hash;
    while (index_[position & mask_].number != 0) ++position;
    index_[position & mask_] = slot;
}

void HashTable::grow_index() {
    const size_t old_size = mask_ == 0 ? 0 : mask_ + 1;
    const size_t size = std::max(old_size * 2, kSmallestIndex);
    if (size > std::numeric_limits<uint32_t>::max()) out_of_memory();
    const Storage<Slot> old = std::exchange(index_, {});
    index_.reserve(size);
    std::fill_n(index_.data(), size, Slot{});
    mask_ = size - 1;
    for (const Slot slot : std::span(old.data(), old_size)) {
        if (slot.number != 0) place(slot);
    }
}

void HashTable::make_room_for_entry() {
    ++move_count_;
    // Squeezing out deleted entries rebuilds the index, so it waits until that cost is repaid.
    if (entry_count_ <= live_count_ * 2 || entry_count_ < mask_ / 8) {
        entries_.reserve(std::max(entry_count_ * 2, kSmallestIndex / 2));
        return;
    }
    const auto is_deleted = [](const Entry& entry) { return entry.key.form() == Key::kDeleted; };
    entry_count_ = static_cast<size_t>(std::ranges::remove_if(entries(), is_deleted).begin() - entries().begin());
    std::fill_n(index_.data(), mask_ + 1, Slot{});
    for (uint32_t index = 0; index < entry_count_; ++index) place({index + 1, hash(entries_[index].key)});
}

HashTable::Entry& HashTable::insert(Heap& heap, Key key, uint32_t hash) {
    if (mask_ == 0 || is_full()) grow_index();
    if (entry_count_ == entries_.capacity()) make_room_for_entry();
    if (key.form() == Key::kLong) key.low = heap.copy(key.long_text()).payload;
    Entry& entry = entries_[entry_count_++];
    entry = {key, {}};
    ++live_count_;
    place({static_cast<uint32_t>(entry_count_), hash});
    return entry;
}

void HashTable::erase(Heap& heap, Entry& entry) {
    const auto number = static_cast<uint32_t>(&entry - entries_.data()) + 1;
    size_t hole = hash(entry.key) & mask_;
    while (index_[hole].number != number) hole = (hole + 1) & mask_;
    // Pulls later slots back over the hole, so that the index never holds tombstones.
    for (size_t next = (hole + 1) & mask_; index_[next].number != 0; next = (next + 1) & mask_) {
        if (((next - index_[next].hash) & mask_) >= ((next - hole) & mask_)) {
            index_[hole] = index_[next];
            hole = next;
        }
    }
    index_[hole] = {};
    --live_count_;
    release_entry(heap, std::exchange(entry, {Key::of_form(Key::kDeleted, 0), {}}));
    if (number == entry_count_) --entry_count_;
}

void HashTable::clear(Heap& heap) {
    if (entry_count_ == 0) return;
    for (const Entry& entry : entries()) release_entry(heap, entry);
    // A table that is refilled for every record keeps its storage, while wiping that is cheap.
    if (mask_ < 1024 && mask_ < entry_count_ * 32) {
        std::fill_n(index_.data(), mask_ + 1, Slot{});
        entry_count_ = live_count_ = 0;
    } else {
        *this = HashTable(seed_);
    }
}

}  // namespace jitawk
