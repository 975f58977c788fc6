#include "runtime/value/array.h"

#include <algorithm>
#include <tuple>

#include "runtime/value/key_list.h"

namespace jitawk {

Cell* Array::find_hashed(Key key) const { return find_in_table(key); }

inline Cell& Array::at_dense(size_t index) {
    Cell& cell = dense(index);
    if (!cell.is_absent()) return cell;
    ++dense_count_;
    return create(cell);
}

[[gnu::always_inline]] inline Cell& Array::create_in_row(uint32_t row) {
    if (shares_table()) shared_end_ = std::max(shared_end_, row + 1);
    ++hashed_count_;
    return create(table_->cell(row, column_));
}

[[gnu::noinline]] Cell& Array::cell_at(Key key) {
    if (key.form() == Key::kInteger && (covers(key.low) || extend_dense(key.low))) return at_dense(key.low);
    const uint32_t hash = table_->hash(key);
    const uint32_t row = table_->find(key, hash);
    Cell* cell = cell_in(row);
    return cell != nullptr ? *cell : insert(key, hash, row);
}

[[gnu::noinline]] Cell& Array::cell_at(Key key, uint32_t hash) {
    const uint32_t row = table_->find(key, hash);
    Cell* cell = cell_in(row);
    return cell != nullptr ? *cell : key.form() == Key::kInteger ? cell_at(key) : insert(key, hash, row);
}

Cell& Array::cell_at_text(std::string_view padded_text) {
    const Key key = Key::of_text(padded_text);
    if (key.form() > Key::kLongestShort) return cell_at(key);
    const uint32_t hash = table_->hash(key);
    Cell* cell = guess_cell(key, hash);
    return cell != nullptr ? *cell : table_->surely_lacks(hash) ? insert(key, hash, kNoRow) : cell_at(key, hash);
}

// A new key's row is usually the last, which another array has just added.
[[gnu::flatten]] Cell& Array::cell_at_shared(Key key, uint32_t hash, uint32_t row) {
    if (key.form() == Key::kInteger && covers(key.low)) return at_dense(key.low);
    if (!shares_table() || key.form() == Key::kInteger) return cell_at(key, hash);
    if (row == kNoRow && shared_end_ < table_->row_count() && table_->key(table_->row_count() - 1).equals(key))
        row = table_->row_count() - 1;
    return row != kNoRow && suits_shared_row(key, row) ? create_in_row(row) : cell_at(key, hash);
}

void Array::prefetch_rows(std::span<const uint32_t> hashes) const {
    std::array<uint32_t, 256> rows;
    for (size_t count = 0; !hashes.empty() && table_->row_count() > 0; hashes = hashes.subspan(count)) {
        count = std::min(rows.size(), hashes.size());
        table_->prefetch_rows(hashes.first(count), rows.data());
        const std::span found = std::span(rows).first(count);
        if (table_->has_long_keys()) table_->prefetch_long_keys(found);
        if (cells_ == Cells::Boxed) table_->prefetch_texts(found, column_);
    }
}

void Array::put(Key key, Value value) {
    Cell& cell = cell_at(key);
    const Value old = cell.read(cells_);
    cell.write(cells_, value);
    heap_->release(cells_ == Cells::Boxed ? old : value);
}

// The key may have a row already, if another array has it.
[[gnu::noinline, gnu::flatten]] Cell& Array::insert(Key key, uint32_t hash, uint32_t row) {
    const bool is_integer = key.form() == Key::kInteger;
    if (is_integer && row == kNoRow && table_->is_full() && try_moving_integers_to_dense(key.low))
        return at_dense(key.low);
    if (shares_table() && !suits_shared_row(key, std::min(row, table_->row_count()))) {
        leave_shared_table();
        row = kNoRow;
    }
    if (is_integer) ++hashed_integers_;
    return create_in_row(row != kNoRow ? row : table_->add(*heap_, key, hash));
}

void Array::join(SharedTable& shared) {
    column_ = static_cast<uint32_t>(shared.add_column(cells_));
    table_ = &shared;
    ++shared.sharer_count;
    if (cells_ == Cells::Boxed) shared.boxed_columns.push_back(column_);
}

[[gnu::noinline]] void Array::leave_shared_table() {
    if (!shares_table()) return;
    if (is_alone_in_table()) {
        std::swap(own_table_, *table_);
        return forsake_shared_table();
    }
    uint32_t own_row = own_table_.add_blank_rows(hashed_count_, table_->has_long_keys(), true);
    for_each_row([&](uint32_t row, Cell& cell) {
        const Key key = own_table_.key(own_row) = table_->key(row);
        if (key.form() == Key::kLong) heap_->keep(owner_of_long_key(key));
        own_table_.cell(own_row++, sizeof key).write(cells_, take(cell));
    });
    forsake_shared_table();
    own_table_.finish_index();
}

// Its column stays, unused, until the last array has left.
void Array::forsake_shared_table() {
    auto& shared = static_cast<SharedTable&>(*std::exchange(table_, &own_table_));
    if (--shared.sharer_count == 0) shared.clear(*heap_);
    column_ = sizeof(Key);
    shared_end_ = 0;
}

// Widens the dense range. It may grow at either end, or slide along as a queue does, in amortised constant time.
void Array::cover(size_t first, size_t end) {
    if (dense_size_ == 0) {
        dense_base_ = first;
        dense_ = dense_storage_.data();
    }
    // These count words.
    const auto lead = static_cast<size_t>(dense_ - dense_storage_.data());
    const size_t before = words_of(dense_base_ - first);
    const size_t old_size = words_of(dense_size_);
    const size_t size = words_of(end - first);
    if (before > lead || lead - before + size > dense_storage_.capacity()) {
        const size_t new_lead =
            before > 0 ? words_of(std::min(first, (end - first) / 2)) : std::min(lead, words_of((end - first) / 4));
        if ((new_lead + size) * 5 / 4 > dense_storage_.capacity())
            dense_storage_.reserve(std::max({new_lead + size, dense_storage_.capacity() * 2, words_of(8)}));
        dense_ = dense_storage_.data() + new_lead + before;
        if (lead != new_lead + before) std::memmove(dense_, dense_storage_.data() + lead, old_size * sizeof(Cell));
    }
    std::fill(dense_ - before, dense_, Cell{Cell::kAbsent});
    std::fill(dense_ + old_size, dense_ - before + size, Cell{Cell::kAbsent});
    dense_ -= before;
    dense_base_ = first;
    dense_size_ = end - first;
}

[[gnu::noinline]] bool Array::extend_dense(size_t index) {
    if (hashed_integers_ > 0 || !heap_->allows_dense_arrays()) return false;
    constexpr size_t kNearZero = 4;
    const size_t first = dense_size_ > 0 ? std::min(index, dense_base_) : index < kNearZero ? 0 : index;
    const size_t end = dense_size_ > 0 ? std::max(index + 1, dense_base_ + dense_size_) : index + 1;
    if (is_dense_enough(dense_count_, end - first)) {
        checks::took(Optimisation::DenseArrays);
        cover(first, end);
        return true;
    }
    if (!is_dense_enough(dense_count_ * 2, dense_size_)) move_dense_to_table();
    return false;
}

void Array::move_dense_to_table() {
    for (size_t index = dense_base_; index < dense_base_ + dense_size_; ++index) {
        if (!has_dense(index)) continue;
        const Key key = Key::integer(static_cast<int64_t>(index));
        const uint32_t hash = table_->hash(key);
        const uint32_t row = table_->find(key, hash);
        Cell& cell = create_in_row(row != kNoRow ? row : table_->add(*heap_, key, hash));
        cell.write(cells_, take(dense(index)));
    }
    hashed_integers_ += dense_count_;
    dense_storage_ = {};
    dense_ = nullptr;
    dense_size_ = dense_count_ = 0;
}

// Keys that arrive backwards or shuffled start in the table. This runs only when it doubles.
[[gnu::noinline]] bool Array::try_moving_integers_to_dense(size_t new_index) {
    if (!heap_->allows_dense_arrays() || hashed_integers_ * 2 < hashed_count_) return false;
    size_t first = dense_size_ > 0 ? std::min(new_index, dense_base_) : new_index;
    size_t end = std::max(new_index + 1, dense_size_ > 0 ? dense_base_ + dense_size_ : 0);
    for_each_row([&](uint32_t row, Cell&) {
        if (table_->key(row).form() != Key::kInteger) return;
        first = std::min(first, table_->key(row).low);
        end = std::max(end, table_->key(row).low + 1);
    });
    if (!is_dense_enough(dense_count_ + hashed_integers_, end - first)) return false;
    detach_listing();
    leave_shared_table();
    cover(first, end);
    for_each_row([&](uint32_t row, Cell& cell) {
        const Key key = table_->key(row);
        if (key.form() != Key::kInteger) return;
        at_dense(key.low).write(cells_, take(cell));
        if (hashed_count_ > hashed_integers_) table_->erase(*heap_, row, table_->hash(key));
    });
    hashed_count_ -= static_cast<uint32_t>(std::exchange(hashed_integers_, 0));
    if (hashed_count_ == 0) table_->clear(*heap_);
    return true;
}

void Array::erase_dense(size_t index) {
    const Value erased = take(dense(index));
    --dense_count_;
    if (index + 1 == dense_base_ + dense_size_) --dense_size_;
    // A few holes at a time, so that an element that comes and goes far ahead of the rest does not cost the gap.
    for (int hole = 0; hole < 8 && dense_size_ > 0 && dense_->is_absent(); ++hole) {
        dense_ += words_of(1);
        ++dense_base_;
        --dense_size_;
    }
    heap_->release(erased);
    // Walking the keys must not cost what the array once held.
    if (!is_dense_enough(dense_count_ * 8 + 256, dense_size_)) move_dense_to_table();
}

void Array::erase_row(uint32_t row, uint32_t hash) {
    if (table_->key(row).form() == Key::kInteger) {
        --hashed_integers_;
    } else {
        has_lost_text_key_ = true;
    }
    const Value erased = take(table_->cell(row, column_));
    --hashed_count_;
    table_->erase(*heap_, row, hash);
    table_->shrink_if_sparse();
    heap_->release(erased);
}

void Array::erase(Key key) {
    checks::note(ir::kRemovesElements);
    if (key.form() == Key::kInteger && covers(key.low)) {
        if (has_dense(key.low)) erase_dense(key.low);
    } else {
        const uint32_t hash = table_->hash(key);
        if (shares_table() && find_cell(key, hash) != nullptr) leave_shared_table();
        detach_listing();
        if (const uint32_t row = table_->find(key, hash); cell_in(row) != nullptr) erase_row(row, hash);
    }
    if (size() == 0) has_lost_text_key_ = false;
}

void Array::detach_listing() {
    if (listing_ != nullptr) [[unlikely]]
        listing_->copy_keys();
}

void Array::clear() {
    constexpr size_t kLargestKept = 8192;
    checks::note(ir::kRemovesElements);
    detach_listing();
    if (cells_ == Cells::Boxed) {
        Heap& heap = *heap_;
        const std::span elements(reinterpret_cast<Value*>(dense_), dense_size_);
        // The pieces of a split own nothing.
        uint64_t tags = 0;
#pragma unroll 4
        for (const Value& element : elements) tags |= element.tag;
        for (const Value element : elements.first(Value{0, tags}.is_counted() ? dense_size_ : 0)) heap.release(element);
        if (hashed_count_ > 0) for_each_row([&](uint32_t, Cell& cell) { heap.release(cell.value()); });
    }
    if (shared_end_ > 0) for_each_row([&](uint32_t, Cell& cell) { cell.make_absent(cells_); });
    if (dense_storage_.capacity() > kLargestKept) dense_storage_ = {};
    dense_ = dense_storage_.data();
    dense_base_ = dense_size_ = dense_count_ = hashed_integers_ = hashed_count_ = 0;
    forget_history();
    if (shared_end_ > 0) forsake_shared_table();
    if (own_table_.row_count() > 0) own_table_.clear(*heap_);
}

void Array::take_elements_of(Array& other) {
    clear();
    leave_shared_table();
    other.leave_shared_table();
    const auto contents = [](Array& array) {
        return std::tie(array.dense_, array.dense_base_, array.dense_size_, array.dense_count_, array.dense_storage_,
                        array.own_table_, array.hashed_count_, array.hashed_integers_, array.has_lost_text_key_,
                        array.json_form);
    };
    auto own = contents(*this);
    auto others = contents(other);
    own.swap(others);
}

[[gnu::flatten]] Cell* Array::start_list(size_t count) {
    clear();
    if (count == 0 || !heap_->allows_dense_arrays()) return nullptr;
    dense_storage_.reserve(words_of(count + 1));
    dense_ = dense_storage_.data();
    dense_[0] = dense_[1] = {Cell::kAbsent};
    dense_size_ = count + 1;
    dense_count_ = count;
    return &dense(1);
}

void Array::list_keys(Storage<Key>& keys) const {
    keys.reserve(size());
    checks::count(checks::Work::Scanned, (dense_size_ + table_->row_count()) * sizeof(Key));
    Key* next_integer = keys.data();
    for (size_t index = dense_base_; index < dense_base_ + dense_size_; ++index) {
        if (!dense(index).is_absent()) *next_integer++ = Key::integer(static_cast<int64_t>(index));
    }
    Key* const hashed = next_integer;
    Key* next_other = hashed + hashed_integers_;
    for_each_row([&](uint32_t row, Cell&) {
        const Key key = table_->key(row);
        *(key.form() == Key::kInteger ? next_integer++ : next_other++) = key;
    });
    std::sort(hashed, next_integer, [](Key left, Key right) { return left.low < right.low; });
    std::rotate(keys.data(), hashed,
                std::partition_point(hashed, next_integer, [&](Key key) { return key.low < dense_base_; }));
}

Value* Array::find_named(std::string_view name) const { return find(Key::of_text(Buffer(name).view())); }

Value& Array::at_named(std::string_view name) { return at_text(Buffer(name).view()); }

void Array::set(std::string_view name, Value value) {
    checks::note(ir::kStoresElement);
    heap_->assign(at_named(name), value);
}

void Array::set(std::string_view name, std::string_view text, Kind kind) {
    set(name, Owned(*heap_, heap_->copy(text, kind)).get());
}

Array& Array::subarray_at(Key key) {
    Value& element = at(key);
    if (element.kind() == Kind::Untyped) element = heap_->make_array();
    return *element.as<Array>();
}

Array& Array::make_subarray(std::string_view name) {
    const Owned subarray(*heap_, heap_->make_array());
    set(name, subarray.get());
    return *subarray.get().as<Array>();
}

}  // namespace jitawk
