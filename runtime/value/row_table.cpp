#include "runtime/value/row_table.h"

namespace jitawk {

void RowTable::prefetch_all(std::span<const uint32_t> hashes) const {
    std::array<Row*, kLargestBatch> rows;
    for (const uint32_t hash : hashes) prefetch_slot(hash);
    for (size_t first = 0; first < hashes.size(); first += rows.size())
        guess_all(hashes.subspan(first, std::min(rows.size(), hashes.size() - first)), rows.data());
}

void RowTable::add_pages() {
    const size_t count = pages_.size() + 1;
    pages_.reserve(pages_.size() + count);
    Block block;
    block.grow(count * kPageRows * stride_);
    char* const first = static_cast<char*>(blocks_.emplace_back(std::move(block)).data());
    for (size_t page = 0; page < count; ++page) pages_.push_back(first + page * kPageRows * stride_);
}

RowTable::Row& RowTable::add(Heap& heap, Key key, uint32_t hash) {
    if (index_.is_full(size_)) index_.reserve(size_ + size_t{1});
    if (size_ == pages_.size() * kPageRows) add_pages();
    if (key.form() == Key::kLong) {
        key.low = heap.copy(key.long_text()).payload;
        has_long_keys_ = true;
    }
    index_.add(hash, size_);
    return (*this)[size_++] = {key};
}

void RowTable::drop_rows_before(uint32_t number) {
    const size_t last = static_cast<size_t>(std::bit_width(number / kPageRows + 1)) - 1;
    for (Block& block : std::span(blocks_).first(last)) block = {};
    blocks_[last].forget_start(
        static_cast<size_t>(reinterpret_cast<char*>(&(*this)[number]) - static_cast<char*>(blocks_[last].data())));
}

}  // namespace jitawk
