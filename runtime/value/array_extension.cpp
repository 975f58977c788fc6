#include "runtime/value/array_extension.h"

namespace jitawk {

bool ArrayExtension::stays_dense(const Gain& gain) {
    const Array& array = *gain.array;
    Integers all = gain.integers;
    if (array.dense_size_ > 0) all.add({array.dense_count_, array.dense_base_, array.dense_base_ + array.dense_size_});
    return gain.integers.count == 0 || (array.hashed_integers_ == 0 && array.heap_->allows_dense_arrays() &&
                                        Array::is_dense_enough(all.count, all.end - all.first));
}

ArrayExtension::ArrayExtension(std::span<const Gain> gains, size_t other_keys, size_t integer_keys, bool has_long_keys,
                               bool may_leave_indexing)
    : table_(*gains.front().array->table_) {
    const bool is_dense = std::ranges::all_of(gains, stays_dense);
    for (const auto& [array, others, integers] : gains) {
        array->detach_listing();
        array->hashed_count_ += static_cast<uint32_t>(others + (is_dense ? 0 : integers.count));
        if (integers.count == 0) continue;
        if (is_dense) {
            const bool has_some = array->dense_size_ > 0;
            array->cover(has_some ? std::min(integers.first, array->dense_base_) : integers.first,
                         std::max(integers.end, has_some ? array->dense_base_ + array->dense_size_ : 0));
            array->dense_count_ += integers.count;
        } else {
            array->move_dense_to_table();
            array->hashed_integers_ += integers.count;
        }
    }
    row_count_ = other_keys + (is_dense ? 0 : integer_keys);
    if (row_count_ == 0) return;
    // Indexing later starts from nothing, which only pays if most rows are new.
    leaves_indexing_ = may_leave_indexing && row_count_ > table_.row_count();
    first_row_ = table_.add_blank_rows(row_count_, has_long_keys, leaves_indexing_);
    for (const Gain& gain : gains) {
        if (gain.array->shares_table()) gain.array->shared_end_ = table_.row_count();
    }
}

}  // namespace jitawk
