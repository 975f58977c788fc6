#include "runtime/value/deferred_sums.h"

#include "runtime/support/scan_chunk.h"

namespace jitawk {

namespace {

[[gnu::always_inline]] inline void add_all(const std::span<const SumBatch::Pending> batch, Array& array) {
    if (batch.size() > 1) checks::took(Optimisation::DeferredSums);
    std::array<uint32_t, SumBatch::kCapacity> hashes;
    std::array<uint32_t, SumBatch::kCapacity> rows;
    std::array<uint8_t, SumBatch::kCapacity> long_ones;
    size_t long_count = 0;
    const HashTable& table = array.table();
    for (size_t index = 0; index < batch.size(); ++index) {
        if (batch[index].key.form() == Key::kLong) long_ones[long_count++] = static_cast<uint8_t>(index);
        table.prefetch_slot(hashes[index] = table.hash(batch[index].key));
    }
    table.guess_rows(std::span(hashes).first(batch.size()), rows.data());
    for (const size_t index : std::span(long_ones).first(long_count)) {
        if (rows[index] < table.row_count()) table.key(rows[index]).prefetch_text();
    }
    // It shares no table, so a row that has the key has the element.
    constexpr RowLayout kLayout{sizeof(Key), sizeof(Key) + sizeof(Cell)};
    for (size_t index = 0; const auto& [key, addend] : batch) {
        const uint32_t row = rows[index];
        const bool is_found = row < table.row_count() && table.key(row, kLayout).equals(key);
        (is_found ? table.cell(row, kLayout) : array.cell_at(key, hashes[index])).add(addend);
        ++index;
    }
}

}  // namespace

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
    chunks::run_as_widely_as(scanner_, [&] { add_all(batch_.take(), array); });
}

}  // namespace jitawk
