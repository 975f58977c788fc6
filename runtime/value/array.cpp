#include "runtime/value/array.h"

#include <algorithm>

namespace jitawk {

Value* Array::find_hashed(Key key) const { return find_in_table(key); }

inline Value& Array::at_dense(size_t index) {
    Value& element = dense(index);
    if (element.tag == kAbsentTag) {
        checks::note(ir::kAddsElement, this);
        element = {};
        ++dense_count_;
    }
    return element;
}

Value& Array::at(Key key) {
    if (key.form() == Key::kInteger && (covers(key.low) || extend_dense(key.low))) return at_dense(key.low);
    const uint32_t hash = table_.hash(key);
    HashTable::Entry* entry = table_.find(key, hash);
    return entry != nullptr ? entry->value : insert(key, hash);
}

Value& Array::at(Key key, uint32_t hash) {
    HashTable::Entry* entry = table_.find(key, hash);
    return entry != nullptr ? entry->value : key.form() == Key::kInteger ? at(key) : insert(key, hash);
}

[[gnu::flatten]] Value& Array::at_text(std::string_view padded_text) { return at(Key::of_text(padded_text)); }

[[gnu::noinline]] Value& Array::insert(Key key, uint32_t hash) {
    checks::note(ir::kAddsElement, this);
    if (key.form() == Key::kInteger) {
        if (table_.is_full() && try_moving_integers_to_dense(key.low)) return at_dense(key.low);
        ++hashed_integers_;
    }
    return table_.insert(*heap_, key, hash).value;
}

// Widens the dense range. It may grow at either end, or slide along as a queue does, in amortised constant time.
void Array::cover(size_t first, size_t end) {
    if (dense_size_ == 0) {
        dense_base_ = first;
        dense_ = dense_storage_.data();
    }
    const auto lead = static_cast<size_t>(dense_ - dense_storage_.data());
    const size_t before = dense_base_ - first;
    const size_t size = end - first;
    if (before > lead || lead - before + size > dense_storage_.capacity()) {
        ++move_count_;
        const size_t new_lead = before > 0 ? std::min(first, size / 2) : std::min(lead, size / 4);
        if ((new_lead + size) * 5 / 4 > dense_storage_.capacity())
            dense_storage_.reserve(std::max({new_lead + size, dense_storage_.capacity() * 2, size_t{8}}));
        dense_ = dense_storage_.data() + new_lead + before;
        if (lead != new_lead + before) std::memmove(dense_, dense_storage_.data() + lead, dense_size_ * sizeof(Value));
    }
    std::fill(dense_ - before, dense_, Value::of_kind(Kind::Absent));
    std::fill(dense_ + dense_size_, dense_ - before + size, Value::of_kind(Kind::Absent));
    dense_ -= before;
    dense_base_ = first;
    dense_size_ = size;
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
    ++move_count_;
    for (size_t index = 0; index < dense_size_; ++index) {
        if (dense_[index].tag == kAbsentTag) continue;
        const Key key = Key::integer(static_cast<int64_t>(dense_base_ + index));
        table_.insert(*heap_, key, table_.hash(key)).value = std::exchange(dense_[index], {});
    }
    hashed_integers_ += dense_count_;
    dense_storage_ = {};
    dense_ = nullptr;
    dense_size_ = dense_count_ = 0;
}

// Keys that arrive backwards or shuffled start in the table. This runs only when it doubles.
bool Array::try_moving_integers_to_dense(size_t new_index) {
    if (!heap_->allows_dense_arrays() || hashed_integers_ * 2 < table_.size()) return false;
    size_t first = dense_size_ > 0 ? std::min(new_index, dense_base_) : new_index;
    size_t end = std::max(new_index + 1, dense_size_ > 0 ? dense_base_ + dense_size_ : 0);
    for (const HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() != Key::kInteger) continue;
        first = std::min(first, entry.key.low);
        end = std::max(end, entry.key.low + 1);
    }
    if (!is_dense_enough(dense_count_ + hashed_integers_, end - first)) return false;
    ++move_count_;
    cover(first, end);
    for (HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() != Key::kInteger) continue;
        at_dense(entry.key.low) = std::exchange(entry.value, {});
        table_.erase(*heap_, entry);
    }
    if (table_.size() == 0) table_ = HashTable(heap_->hash_seed());
    hashed_integers_ = 0;
    return true;
}

void Array::erase_dense(size_t index) {
    const Value erased = std::exchange(dense(index), Value::of_kind(Kind::Absent));
    --dense_count_;
    if (index + 1 == dense_base_ + dense_size_) --dense_size_;
    // A few holes at a time, so that an element that comes and goes far ahead of the rest does not cost the gap.
    for (int hole = 0; hole < 8 && dense_size_ > 0 && dense_->tag == kAbsentTag; ++hole) {
        ++dense_;
        ++dense_base_;
        --dense_size_;
    }
    heap_->release(erased);
    // Walking the keys must not cost what the array once held.
    if (!is_dense_enough(dense_count_ * 8 + 256, dense_size_)) move_dense_to_table();
}

void Array::erase(Key key) {
    checks::note(ir::kRemovesElements);
    if (key.form() == Key::kInteger && covers(key.low)) {
        if (has_dense(key.low)) erase_dense(key.low);
    } else if (HashTable::Entry* entry = table_.find(key, table_.hash(key))) {
        if (key.form() == Key::kInteger) {
            --hashed_integers_;
        } else {
            has_lost_text_key_ = true;
        }
        table_.erase(*heap_, *entry);
        table_.shrink_if_sparse();
    }
    if (size() == 0) has_lost_text_key_ = false;
}

void Array::clear() {
    constexpr size_t kLargestKept = 4096;
    checks::note(ir::kRemovesElements);
    for (const Value element : std::span(dense_, dense_size_)) heap_->release(element);
    if (dense_storage_.capacity() > kLargestKept) dense_storage_ = {};
    dense_ = dense_storage_.data();
    dense_base_ = dense_size_ = dense_count_ = hashed_integers_ = 0;
    forget_history();
    if (!table_.entries().empty()) table_.clear(*heap_);
}

[[gnu::flatten]] Value* Array::start_list(size_t count) {
    clear();
    if (count == 0 || !heap_->allows_dense_arrays()) return nullptr;
    dense_storage_.reserve(count + 1);
    dense_ = dense_storage_.data();
    dense_[0] = Value::of_kind(Kind::Absent);
    dense_size_ = count + 1;
    dense_count_ = count;
    return dense_;
}

void Array::list_keys(Storage<Key>& keys) const {
    keys.reserve(size());
    checks::count(checks::Work::Scanned, (dense_size_ + table_.entries().size()) * sizeof(Key));
    Key* next_integer = keys.data();
    for (size_t index = 0; index < dense_size_; ++index) {
        if (dense_[index].tag != kAbsentTag) *next_integer++ = Key::integer(static_cast<int64_t>(dense_base_ + index));
    }
    Key* const hashed = next_integer;
    Key* next_other = hashed + hashed_integers_;
    for (const HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() == Key::kDeleted) continue;
        *(entry.key.form() == Key::kInteger ? next_integer++ : next_other++) = entry.key;
    }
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
