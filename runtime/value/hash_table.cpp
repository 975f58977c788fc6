#include "runtime/value/hash_table.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <atomic>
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
    checks::count(checks::Work::Scanned, text.size());
    return static_cast<uint32_t>(XXH3_64bits_withSeed(text.data(), text.size(), seed_));
}

bool HashTable::equal_long(Key stored, Key key) {
    if (stored.high != key.high) return false;
    const std::string_view first = stored.long_text();
    const std::string_view second = key.long_text();
    if (first.size() > 2 * kLaneBytes) return first == second;
    const auto differ = [&](size_t offset) {
        return load<ByteLane>(first.data() + offset) != load<ByteLane>(second.data() + offset);
    };
    return lane_mask(differ(0) | differ(first.size() - kLaneBytes)) == 0;
}

void HashTable::place(uint32_t number, uint32_t hash) {
    uint32_t position = hash;
    while (index_[position & mask_] != 0) ++position;
    index_[position & mask_] = (hash & ~mask_) | number;
}

// Also squeezes out the deleted entries.
void HashTable::rebuild(size_t index_size) {
    if (index_size > std::numeric_limits<uint32_t>::max()) out_of_memory();
    if (live_count_ < entry_count_) {
        ++move_count_;
        const auto is_deleted = [](const Entry& entry) { return entry.key.form() == Key::kDeleted; };
        entry_count_ = static_cast<uint32_t>(std::ranges::remove_if(entries(), is_deleted).begin() - entries().begin());
    }
    index_.reserve(index_size);
    std::fill_n(index_.data(), index_size, 0);
    mask_ = static_cast<uint32_t>(index_size - 1);
    std::array<uint32_t, 32> hashes{};
    for (uint32_t first = 0; first < entry_count_; first += hashes.size()) {
        const uint32_t count = std::min<uint32_t>(hashes.size(), entry_count_ - first);
        for (uint32_t offset = 0; offset < count; ++offset)
            prefetch_slot(hashes[offset] = hash(entries_[first + offset].key));
        for (uint32_t offset = 0; offset < count; ++offset) place(first + offset + 1, hashes[offset]);
    }
}

HashTable::Entry& HashTable::insert(Heap& heap, Key key, uint32_t hash) {
    if (mask_ == 0 || is_full()) {
        rebuild(std::max((size_t{mask_} + 1) * 2, kSmallestIndex));
    } else if (entry_count_ == mask_) {
        rebuild(size_t{mask_} + 1);
    }
    if (entry_count_ == entries_.capacity()) {
        ++move_count_;
        entries_.reserve(std::max(size_t{entry_count_} * 2, kSmallestIndex / 2));
    }
    if (key.form() == Key::kLong) key.low = heap.copy(key.long_text()).payload;
    Entry& entry = entries_[entry_count_++];
    entry = {key, {}};
    ++live_count_;
    place(entry_count_, hash);
    return entry;
}

void HashTable::erase(Heap& heap, Entry& entry) {
    const auto number = static_cast<uint32_t>(&entry - entries_.data()) + 1;
    uint32_t hole = hash(entry.key) & mask_;
    while ((index_[hole] & mask_) != number) hole = (hole + 1) & mask_;
    // Pulls later slots back over the hole, so that the index never holds tombstones.
    for (uint32_t next = (hole + 1) & mask_; index_[next] != 0; next = (next + 1) & mask_) {
        const uint32_t home = hash(entries_[(index_[next] & mask_) - 1].key);
        if (((next - home) & mask_) >= ((next - hole) & mask_)) {
            index_[hole] = index_[next];
            hole = next;
        }
    }
    index_[hole] = 0;
    --live_count_;
    release_entry(heap, std::exchange(entry, {Key::of_form(Key::kDeleted, 0), {}}));
    if (number == entry_count_) --entry_count_;
}

std::span<HashTable::Entry> HashTable::append_blank(size_t count) {
    const size_t index_size = std::max(std::bit_ceil(2 * (live_count_ + count)), kSmallestIndex);
    if (index_size > size_t{mask_} + 1 || entry_count_ + count > mask_)
        rebuild(std::max(index_size, size_t{mask_} + 1));
    ++move_count_;
    if (entry_count_ + count > entries_.capacity())
        entries_.reserve(std::max(entry_count_ + count, 2 * entries_.capacity()));
    live_count_ += count;
    entry_count_ += static_cast<uint32_t>(count);
    return entries().last(count);
}

void HashTable::index_entries(std::span<const Entry> filled) {
    std::array<uint32_t, 32> hashes{};
    for (size_t count = 0; !filled.empty(); filled = filled.subspan(count)) {
        count = std::min(hashes.size(), filled.size());
        for (size_t offset = 0; offset < count; ++offset)
            __builtin_prefetch(&index_[(hashes[offset] = hash(filled[offset].key)) & mask_], 1);
        for (size_t offset = 0; offset < count; ++offset) {
            const uint32_t slot =
                (hashes[offset] & ~mask_) | static_cast<uint32_t>(&filled[offset] - entries_.data() + 1);
            for (uint32_t position = hashes[offset], empty = 0;; ++position, empty = 0) {
                const std::atomic_ref place(index_[position & mask_]);
                if (place.load(std::memory_order_relaxed) == 0 &&
                    place.compare_exchange_strong(empty, slot, std::memory_order_relaxed))
                    break;
            }
        }
    }
}

void HashTable::shrink_if_sparse() {
    if (entry_count_ > live_count_ * 16 + 1024) rebuild(std::bit_ceil(live_count_ * 4 + kSmallestIndex));
}

void HashTable::clear(Heap& heap) {
    if (entry_count_ == 0) return;
    for (const Entry& entry : entries()) release_entry(heap, entry);
    // A table that is refilled for every record keeps its storage, while wiping that is cheap.
    if (mask_ < 1024 && mask_ / 64 < entry_count_) {
        std::fill_n(index_.data(), mask_ + 1, 0);
        live_count_ = entry_count_ = 0;
    } else {
        *this = HashTable(seed_);
    }
}

}  // namespace jitawk
