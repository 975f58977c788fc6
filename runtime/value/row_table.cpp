#include "runtime/value/row_table.h"

namespace jitawk {

void RowTable::prefetch_all(std::span<const uint32_t> hashes) const {
    for (const uint32_t hash : hashes) prefetch_slot(hash);
    for (const uint32_t hash : hashes) prefetch_row(hash);
    for (const uint32_t hash : hashes.first(has_long_keys_ ? hashes.size() : 0)) prefetch_row(hash).key.prefetch_text();
}

RowTable::Row& RowTable::add(Heap& heap, Key key, uint32_t hash) {
    if (index_.is_full(size_)) index_.reserve(size_ + size_t{1});
    if (const size_t position = size_ + kFirstPageRows; std::has_single_bit(position))
        pages_[std::bit_width(position / kFirstPageRows) - 1].grow(position * stride_);
    if (key.form() == Key::kLong) {
        key.low = heap.copy(key.long_text()).payload;
        has_long_keys_ = true;
    }
    index_.add(hash, size_);
    return (*this)[size_++] = {key};
}

void RowTable::drop_rows_before(uint32_t number) {
    const size_t position = number + kFirstPageRows;
    const size_t page = std::bit_width(position / kFirstPageRows) - 1;
    for (Block& block : std::span(pages_).first(page)) block = {};
    pages_[page].forget_start((position - (kFirstPageRows << page)) * stride_);
}

}  // namespace jitawk
