#include "runtime/value/row_table.h"

#include <algorithm>
#include <limits>

namespace jitawk {

void RowTable::place(uint32_t number, uint32_t hash) {
    uint32_t position = hash;
    while (index_[position & mask_] != 0) ++position;
    index_[position & mask_] = (hash & ~mask_) | (number + 1);
}

void RowTable::rebuild(size_t index_size) {
    if (index_size > std::numeric_limits<uint32_t>::max()) out_of_memory();
    index_.reserve(index_size);
    std::fill_n(index_.data(), index_size, 0);
    mask_ = static_cast<uint32_t>(index_size - 1);
    std::array<uint32_t, 32> hashes{};
    for (uint32_t first = 0; first < size_; first += hashes.size()) {
        const uint32_t count = std::min<uint32_t>(hashes.size(), size_ - first);
        for (uint32_t offset = 0; offset < count; ++offset)
            prefetch_slot(hashes[offset] = hash((*this)[first + offset].key));
        for (uint32_t offset = 0; offset < count; ++offset) place(first + offset, hashes[offset]);
    }
}

// While the index fits the cache, a collision costs more than the room that avoids it. Until it takes much memory,
// growing costs more than room too.
RowTable::Row& RowTable::add(Heap& heap, Key key, uint32_t hash) {
    constexpr size_t kManyRows = 1 << 18;
    if (size_t{size_} * (fits_cache() ? 4 : 2) > mask_) rebuild((size_t{mask_} + 1) * (size_ < kManyRows ? 4 : 2));
    if (const size_t position = size_ + kFirstPageRows; std::has_single_bit(position))
        pages_[std::bit_width(position / kFirstPageRows) - 1].grow(position * stride_);
    if (key.form() == Key::kLong) key.low = heap.copy(key.long_text()).payload;
    place(size_, hash);
    return (*this)[size_++] = {key};
}

}  // namespace jitawk
