#include "runtime/value/hash_table.h"

namespace jitawk {

[[gnu::noinline]] uint32_t HashTable::find_slowly(Key key, uint32_t hash) const {
    if (!is_indexed_) finish_index();
    return index_.find(hash, [&](uint32_t row) { return this->key(row).equals(key); });
}

void HashTable::prefetch_texts(std::span<const uint32_t> rows, size_t column) const {
    const auto value_in = [&](uint32_t row) { return cell(std::min(row, row_count_ - 1), column).value(); };
    // A few rows tell whether the rest are worth a look.
    constexpr size_t kSample = 8;
    if (std::ranges::none_of(rows.first(std::min(rows.size(), kSample)),
                             [&](uint32_t row) { return value_in(row).is_counted(); }))
        return;
    // A short copy reads that much, whatever the size.
    for (const uint32_t row : rows) prefetch_bytes(value_in(row).data(), 2 * kLaneBytes);
}

void HashTable::finish_index() const {
    if (is_indexed_) return;
    index_.reserve(live_count_);
    index_rows(0, row_count_);
    is_indexed_ = true;
}

void HashTable::index_rows(uint32_t first, uint32_t end) const {
    std::array<uint32_t, 128> hashes;
    for (uint32_t count = 0; first < end; first += count) {
        count = std::min<uint32_t>(hashes.size(), end - first);
        for (uint32_t offset = 0; offset < count; ++offset) hashes[offset] = hash(key(first + offset));
        index_.add_all(std::span(hashes).first(count), first);
    }
}

// Drops the deleted rows, and leaves it without an index.
void HashTable::squeeze() {
    uint32_t kept = 0;
    for (uint32_t row = 0; row < row_count_ && live_count_ < row_count_; ++row) {
        if (key(row).form() != Key::kDeleted) std::memmove(start_of(kept++), start_of(row), stride_);
    }
    row_count_ = live_count_;
    index_.reset();
    is_indexed_ = false;
}

void HashTable::reserve_rows(size_t count) {
    if (count >= kNoRow) out_of_memory();
    if (count * stride_ > rows_.capacity())
        rows_.reserve(std::max({count, size_t{4}, 2 * size_t{row_count_}}) * stride_);
}

[[gnu::noinline]] void HashTable::make_room() {
    if (row_count_ >= 2 * size_t{live_count_} + 64) squeeze();
    finish_index();
    index_.reserve(live_count_ + size_t{1});
    reserve_rows(row_count_ + size_t{1});
}

uint32_t HashTable::add(Heap& heap, Key key, uint32_t hash) {
    if ((row_count_ + size_t{1}) * stride_ > rows_.capacity() || is_full()) [[unlikely]]
        make_room();
    if (key.form() == Key::kLong) [[unlikely]] {
        key.low = heap.copy(key.long_text()).payload;
        has_long_keys_ = true;
    }
    const uint32_t row = row_count_++;
    this->key(row) = key;
#pragma clang loop vectorize(disable) unroll(disable)
    for (Cell *next = &cell(row, sizeof key), *end = &cell(row, stride_); next != end; ++next)
        next->bits = Cell::kAbsent;
    ++live_count_;
    index_.add(hash, row);
    return row;
}

void HashTable::erase(Heap& heap, uint32_t row, uint32_t hash) {
    index_.erase(hash, row);
    const Key erased = std::exchange(key(row), Key::of_form(Key::kDeleted, 0));
    if (erased.form() == Key::kLong) heap.release(owner_of_long_key(erased));
    --live_count_;
    if (row + 1 == row_count_) --row_count_;
}

void HashTable::shrink_if_sparse() {
    if (row_count_ <= size_t{live_count_} * 16 + 1024) return;
    squeeze();
    finish_index();
}

uint32_t HashTable::add_blank_rows(size_t count, bool has_long_keys, bool is_indexing_left) {
    if (is_indexing_left) {
        squeeze();
    } else {
        finish_index();
        index_.reserve(live_count_ + count);
    }
    reserve_rows(row_count_ + count);
    has_long_keys_ |= has_long_keys;
    live_count_ += static_cast<uint32_t>(count);
    return std::exchange(row_count_, row_count_ + static_cast<uint32_t>(count));
}

void HashTable::clear(Heap& heap) {
    if (row_count_ == 0) return;
    for (uint32_t row = 0; row < row_count_ && has_long_keys_; ++row) {
        if (key(row).form() == Key::kLong) heap.release(owner_of_long_key(key(row)));
    }
    // A table that is refilled for every record keeps its storage, while wiping that is cheap.
    if (index_.bytes() <= std::min<size_t>(8192, 512 * size_t{row_count_})) {
        index_.wipe();
    } else {
        index_.reset();
    }
    if (index_.bytes() == 0) rows_ = {};
    live_count_ = row_count_ = 0;
    is_indexed_ = true;
    has_long_keys_ = false;
}

}  // namespace jitawk
