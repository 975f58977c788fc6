#include "runtime/value/row_index.h"

#include <array>
#include <atomic>
#include <vector>

namespace jitawk {
namespace {

// While the slots fit the cache, a collision costs more than the room that avoids it.
size_t most_rows_in(size_t slots) {
    if (slots >= 32 && slots <= 8192) return slots / 4;
    return slots < size_t{1} << 20 ? slots / 2 : slots / 8 * 5;
}

}  // namespace

void RowIndex::reserve(size_t count) {
    if (count <= most_rows_) return;
    const size_t old_count = slot_count();
    size_t slots = std::max<size_t>(2 * old_count, 8);
    while (most_rows_in(slots) < count) slots *= 2;
    if (slots > size_t{1} << 32) out_of_memory();
    storage_.reserve(slots);
    std::fill(storage_.data() + old_count, storage_.data() + slots, Slot());
    slots_ = storage_.data();
    mask_ = static_cast<uint32_t>(slots - 1);
    most_rows_ = static_cast<uint32_t>(most_rows_in(slots));
    spread(old_count);
}

// In place: each slot moves back towards its home, or into the new part. The first run of slots may have wrapped round
// from the old end, so it waits until the others are done. Empty slots are passed over in bulk, since a branch on each
// would be mispredicted.
void RowIndex::spread(size_t old_count) {
    std::vector<Slot> first_run;
    size_t position = 0;
    for (; position < old_count && !storage_[position].is_empty(); ++position)
        first_run.push_back(std::exchange(storage_[position], {}));
    std::array<Slot, 256> taken;
    while (position < old_count) {
        size_t count = 0;
        for (const size_t end = std::min(position + taken.size(), old_count); position < end; ++position) {
            taken[count] = std::exchange(storage_[position], {});
            count += taken[count].is_empty() ? 0 : 1;
        }
        for (const Slot slot : std::span(taken).first(count)) place(slot);
    }
    for (const Slot slot : first_run) place(slot);
}

void RowIndex::add_all(std::span<const uint32_t> hashes, uint32_t first_row) {
    for (const uint32_t hash : hashes) prefetch(hash);
    for (const uint32_t hash : hashes) {
        const Slot slot{hash, ++first_row};
        for (uint32_t position = hash;; ++position) {
            const std::atomic_ref place(storage_[position & mask_]);
            Slot found = place.load(std::memory_order_relaxed);
            if (found.is_empty() && place.compare_exchange_strong(found, slot, std::memory_order_relaxed)) break;
        }
    }
}

void RowIndex::erase(uint32_t hash, uint32_t row) {
    uint32_t hole = hash & mask_;
    while (storage_[hole].row() != row) hole = (hole + 1) & mask_;
    // Pulls later slots back over the hole, so that the index never holds tombstones.
    for (uint32_t next = (hole + 1) & mask_; !storage_[next].is_empty(); next = (next + 1) & mask_) {
        if (((next - storage_[next].hash) & mask_) >= ((next - hole) & mask_)) {
            storage_[hole] = storage_[next];
            hole = next;
        }
    }
    storage_[hole] = {};
}

void RowIndex::reset() {
    storage_ = {};
    slots_ = &kEmptySlot;
    mask_ = most_rows_ = 0;
}

}  // namespace jitawk
