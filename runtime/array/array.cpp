#include "runtime/array/array.h"

#include <algorithm>

namespace jitawk {
namespace {

// A vector is worth its holes while at least this share of it is in use.
bool is_dense_enough(size_t count, size_t size) { return size <= count * 4 + 16; }

}  // namespace

Value* Array::find(Key key) const {
    if (key.form() == Key::kInteger && key.low < dense_size_) return has_dense(key.low) ? &dense_[key.low] : nullptr;
    HashTable::Entry* entry = table_.find(key, table_.hash(key));
    return entry != nullptr ? &entry->value : nullptr;
}

inline Value& Array::at_dense(size_t index) {
    Value& element = dense_[index];
    if (element.tag == kAbsentTag) {
        element = {};
        ++dense_count_;
    }
    return element;
}

Value& Array::at(Key key) {
    if (key.form() == Key::kInteger && (key.low < dense_size_ || extend_dense(key.low))) return at_dense(key.low);
    const uint32_t hash = table_.hash(key);
    HashTable::Entry* entry = table_.find(key, hash);
    return entry != nullptr ? entry->value : insert(key, hash);
}

[[gnu::flatten]] Value& Array::at_text(std::string_view padded_text) { return at(Key::of_text(padded_text)); }

Value& Array::at_index(int64_t index) {
    const auto position = static_cast<size_t>(index);
    if (position == dense_size_ && position < dense_.capacity() && hashed_integers_ == 0) {
        ++dense_size_;
        ++dense_count_;
        return dense_[position] = {};
    }
    return at(Key::integer(index));
}

[[gnu::noinline]] Value& Array::insert(Key key, uint32_t hash) {
    if (key.form() == Key::kInteger) {
        if (table_.is_full() && try_moving_integers_to_dense(key.low)) return at_dense(key.low);
        ++hashed_integers_;
    }
    return table_.insert(heap_, key, hash).value;
}

void Array::resize_dense(size_t size) {
    if (size > dense_.capacity()) {
        ++move_count_;
        dense_.reserve(std::max({size, dense_.capacity() * 2, size_t{8}}));
    }
    std::fill(dense_.data() + dense_size_, dense_.data() + size, Value::of_kind(Kind::Absent));
    dense_size_ = size;
}

[[gnu::noinline]] bool Array::extend_dense(size_t index) {
    if (hashed_integers_ > 0 || !heap_.allows_dense_arrays()) return false;
    if (is_dense_enough(dense_count_, index)) {
        resize_dense(index + 1);
        return true;
    }
    // A queue, filled at one end and deleted from the other, must not keep its past.
    if (!is_dense_enough(dense_count_ * 2, dense_size_)) move_dense_to_table();
    return false;
}

void Array::move_dense_to_table() {
    ++move_count_;
    for (size_t index = 0; index < dense_size_; ++index) {
        if (dense_[index].tag == kAbsentTag) continue;
        const Key key = Key::integer(static_cast<int64_t>(index));
        table_.insert(heap_, key, table_.hash(key)).value = dense_[index];
    }
    hashed_integers_ += dense_count_;
    dense_ = {};
    dense_size_ = dense_count_ = 0;
}

// Keys that arrive backwards or shuffled start in the table. This runs only when it doubles.
bool Array::try_moving_integers_to_dense(size_t new_index) {
    if (!heap_.allows_dense_arrays() || hashed_integers_ * 2 < table_.size()) return false;
    size_t highest = new_index;
    for (const HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() == Key::kInteger) highest = std::max(highest, entry.key.low);
    }
    if (!is_dense_enough(dense_count_ + hashed_integers_, highest)) return false;
    ++move_count_;
    resize_dense(highest + 1);
    for (HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() != Key::kInteger) continue;
        at_dense(entry.key.low) = std::exchange(entry.value, {});
        table_.erase(heap_, entry);
    }
    if (table_.size() == 0) table_ = HashTable(heap_.hash_seed());
    hashed_integers_ = 0;
    return true;
}

void Array::erase(Key key) {
    if (key.form() == Key::kInteger && key.low < dense_size_) {
        if (has_dense(key.low)) {
            --dense_count_;
            if (key.low + 1 == dense_size_) --dense_size_;
            heap_.release(std::exchange(dense_[key.low], Value::of_kind(Kind::Absent)));
            // Walking the keys must not cost what the array once held.
            if (!is_dense_enough(dense_count_ * 8 + 256, dense_size_)) move_dense_to_table();
        }
    } else if (HashTable::Entry* entry = table_.find(key, table_.hash(key))) {
        if (key.form() == Key::kInteger) --hashed_integers_;
        table_.erase(heap_, *entry);
        table_.shrink_if_sparse();
    }
}

void Array::clear() {
    constexpr size_t kLargestKept = 4096;
    for (const Value element : std::span(dense_.data(), dense_size_)) heap_.release(element);
    if (dense_.capacity() > kLargestKept) dense_ = {};
    dense_size_ = dense_count_ = hashed_integers_ = 0;
    table_.clear(heap_);
}

void Array::assign_pieces(std::string_view text, const Bounds& bounds) {
    // The text may belong to an element, so it is copied before they go.
    pieces_text_.assign(text);
    clear();
    const size_t count = bounds.size();
    if (count == 0) return;
    // A long piece gets storage of its own, where its character positions can be remembered.
    constexpr size_t kLongestView = 256;
    const auto piece = [&](size_t index) {
        const std::string_view part = bounds.piece(pieces_text_.data(), index);
        return part.size() <= kLongestView ? Text::view_of(part, Kind::Input) : heap_.copy(part, Kind::Input);
    };
    if (!heap_.allows_dense_arrays()) {
        for (size_t index = 0; index < count; ++index) at_index(static_cast<int64_t>(index + 1)) = piece(index);
        return;
    }
    dense_.reserve(count + 1);
    dense_[0] = Value::of_kind(Kind::Absent);
    for (size_t index = 0; index < count; ++index) dense_[index + 1] = piece(index);
    dense_size_ = count + 1;
    dense_count_ = count;
}

void Array::list_keys(Storage<Key>& keys) const {
    keys.reserve(size());
    Key* next_integer = keys.data();
    for (size_t index = 0; index < dense_size_; ++index) {
        if (dense_[index].tag != kAbsentTag) *next_integer++ = Key::integer(static_cast<int64_t>(index));
    }
    Key* const hashed = next_integer;
    Key* next_other = hashed + hashed_integers_;
    for (const HashTable::Entry& entry : table_.entries()) {
        if (entry.key.form() == Key::kDeleted) continue;
        *(entry.key.form() == Key::kInteger ? next_integer++ : next_other++) = entry.key;
    }
    std::sort(hashed, next_integer, [](Key left, Key right) { return left.low < right.low; });
}

Value* Array::find_named(std::string_view name) const { return find(Key::of_text(Buffer(name).view())); }

Value& Array::at_named(std::string_view name) { return at_text(Buffer(name).view()); }

void Array::set(std::string_view name, Value value) { heap_.assign(at_named(name), value); }

void Array::set(std::string_view name, std::string_view text, Kind kind) {
    set(name, Owned(heap_, heap_.copy(text, kind)).get());
}

Array& Array::make_subarray(std::string_view name) {
    const Owned subarray(heap_, heap_.make_array());
    set(name, subarray.get());
    return *subarray.get().as<Array>();
}

}  // namespace jitawk
