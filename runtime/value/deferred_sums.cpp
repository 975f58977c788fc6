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
    for (size_t index = 0; index < batch.size(); ++index)
        table.prefetch_slot(hashes[index] = table.hash(batch[index].key));
    if (!array.fits_cache()) array.prefetch_rows(std::span(hashes).first(batch.size()));
    for (size_t index = 0; const SumBatch::Pending& sum : batch) {
        const uint32_t hash = hashes[index++];
        Cell* cell = array.cell_in(table.find(sum.key, hash));
        (cell != nullptr ? *cell : array.cell_at(sum.key, hash)).add(sum.addend);
    }
}

}  // namespace jitawk
