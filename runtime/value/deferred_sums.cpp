#include "runtime/value/deferred_sums.h"

namespace jitawk {

bool SumBatch::add_slowly(Key key, double addend) {
    bool must_flush = count_ + 1 == kCapacity;
    if (key.form() == Key::kLong && key.long_text().size() <= kLongestKey) {
        key.low =
            reinterpret_cast<uint64_t>(std::memcpy(&texts_[count_ * kLongestKey], key.long_text().data(), kLongestKey));
    } else if (key.form() == Key::kLong) {
        must_flush = true;
    }
    pending_[count_++] = {key, addend};
    return !must_flush;
}

void DeferredSums::flush(Array& array) {
    const std::span batch = batch_.take();
    if (batch.size() > 1) checks::took(Optimisation::DeferredSums);
    const HashTable& table = array.table();
    std::array<uint32_t, SumBatch::kCapacity> hashes;
    std::array<HashTable::Entry*, SumBatch::kCapacity> entries;
    for (size_t index = 0; index < batch.size(); ++index)
        table.prefetch_slot(hashes[index] = table.hash(batch[index].key));
    for (size_t index = 0; index < batch.size(); ++index)
        __builtin_prefetch(entries[index] = table.likely_entry(hashes[index]));
    for (size_t index = 0; index < batch.size(); ++index) {
        if (batch[index].key.form() == Key::kLong && entries[index] != nullptr)
            __builtin_prefetch(entries[index]->key.long_text().data());
    }
    const auto layout = array.layout();
    bool has_moved = false;
    for (size_t index = 0; const SumBatch::Pending& sum : batch) {
        HashTable::Entry* entry = has_moved ? nullptr : entries[index];
        const bool is_found = entry != nullptr && entry->key.has_same_bits(sum.key);
        add_to_cell(is_found ? entry->value : array.at(sum.key, hashes[index]), sum.addend);
        if (!is_found) has_moved = array.layout() != layout;
        ++index;
    }
}

}  // namespace jitawk
