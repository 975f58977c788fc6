// An awk array: a plain vector for one range of integer keys, and a hash table for the rest.
#pragma once

#include "runtime/value/hash_table.h"

namespace jitawk {

class Array {
public:
    // An untyped variable that is passed to a function shares an Undecided array with the
    // parameter, so that the caller sees what the callee makes of it.
    enum class Role : uint8_t { Array, Undecided, Scalar };

    explicit Array(Heap& heap) : table_(heap.hash_seed()), heap_(&heap) {}
    Array(const Array&) = delete;
    Array& operator=(const Array&) = delete;
    ~Array() { clear(); }

    // Borrowed. Only for arrays from Heap::make_array().
    Value as_value() const { return Value::pointer(this, Value::kCountedBit | static_cast<uint64_t>(Kind::Array)); }

    const HashTable& table() const { return table_; }
    size_t size() const { return dense_count_ + table_.size(); }
    // Whether a key other than a non-negative integer was erased since it was last empty or replaced.
    bool has_lost_text_key() const { return has_lost_text_key_; }
    void note_lost_text_key() { has_lost_text_key_ = size() > 0; }
    bool belongs_to(const Heap& heap) const { return &heap == heap_; }
    // For when the heap that made it gives it away.
    void move_to(Heap& heap) { heap_ = &heap; }

    size_t storage_bytes() const {
        return dense_storage_.capacity() * sizeof(Value) + table_.storage_bytes() + viewed_text.spare();
    }

    bool has_dense(uint64_t index) const { return covers(index) && dense(index).tag != kAbsentTag; }
    Value& dense(uint64_t index) const { return dense_[index - dense_base_]; }
    Value* find(Key key) const {
        if (key.form() == Key::kInteger && covers(key.low)) return has_dense(key.low) ? &dense(key.low) : nullptr;
        return key.form() > Key::kLongestShort ? find_hashed(key) : find_in_table(key);
    }
    // `hash` is the table's for this key.
    Value* find(Key key, uint32_t hash) const {
        if (key.form() == Key::kInteger && covers(key.low)) return find(key);
        HashTable::Entry* entry = table_.find(key, hash);
        return entry != nullptr ? &entry->value : nullptr;
    }
    [[gnu::always_inline]] Value* find_in_table(Key key) const {
        HashTable::Entry* entry = table_.find(key, table_.hash(key));
        return entry != nullptr ? &entry->value : nullptr;
    }

    // These create a missing element. The result lasts until the array next changes shape.
    Value& at(Key key);
    Value& at_text(std::string_view padded_text);
    Value& at_index(int64_t index) {
        const bool has_room = dense_ + dense_size_ != dense_storage_.data() + dense_storage_.capacity();
        if (static_cast<size_t>(index) != dense_base_ + dense_size_ || !has_room || hashed_integers_ != 0)
            return at(Key::integer(index));
        checks::note(ir::kAddsElement, this);
        ++dense_count_;
        return dense_[dense_size_++] = {};
    }
    // `hash` is the table's for this key.
    Value& at(Key key, uint32_t hash);

    // The element must be an array, untyped or missing.
    Array& subarray_at(Key key);

    // Equal for as long as insertions have moved no element.
    std::pair<uint64_t, uint64_t> layout() const { return {move_count_, table_.move_count()}; }

    void erase(Key key);
    // As if the element had never been added.
    void take_back(Key key) {
        const bool had_lost_text_key = has_lost_text_key_;
        erase(key);
        has_lost_text_key_ = had_lost_text_key;
    }
    void clear();

    // Replaces the contents by the elements 1 to `count`, each of which next() gives and hands over.
    template <typename Next>
    [[gnu::always_inline]] void assign_list(size_t count, Next next) {
        if (Value* elements = start_list(count)) [[likely]] {
            for (size_t index = 1; index <= count; ++index) elements[index] = next();
        } else {
            for (size_t index = 1; index <= count; ++index) at_index(static_cast<int64_t>(index)) = next();
        }
    }
    // If it has just the elements 1 to `count` and none of them owns anything: element 0, so that they can be
    // overwritten.
    Value* reuse_list(size_t count) {
        if (dense_base_ != 0 || dense_size_ != count + 1 || size() != count) return nullptr;
        uint64_t tags = 0;
        for (size_t index = 1; index <= count; ++index) tags |= dense_[index].tag;
        checks::note(ir::kRemovesElements);
        forget_history();
        return Value{0, tags}.is_counted() ? nullptr : dense_;
    }

    // Calls `visit` with each element, in no set order.
    template <typename Visit>
    void for_each_value(Visit visit) const {
        for (Value& value : std::span(dense_, dense_size_)) {
            if (value.tag != kAbsentTag) visit(value);
        }
        for (HashTable::Entry& entry : table_.entries()) {
            if (entry.key.form() != Key::kDeleted) visit(entry.value);
        }
    }

    // Non-negative integers ascending, then the other keys as they were inserted. Long keys are borrowed.
    void list_keys(Storage<Key>& keys) const;

    // Conveniences for the runtime's own arrays. The name need not be padded, and the value is borrowed.
    Value* find_named(std::string_view name) const;
    Value& at_named(std::string_view name);
    void set(std::string_view name, Value value);
    void set(std::string_view name, std::string_view text, Kind kind = Kind::String);
    void set(std::string_view name, double number) { set(name, Value::number(number)); }
    Array& make_subarray(std::string_view name);

    Role role = Role::Array;
    // SYMTAB and FUNCTAB, whose keys the program may not change.
    bool is_sealed = false;
    // What json::parse made it from, until it is emptied or replaced.
    enum class JsonForm : uint8_t { Unknown, List, Object } json_form = JsonForm::Unknown;
    bool is_local = false;  // From Heap::make_local_array().
    Buffer viewed_text;     // Elements may be views of this, as the pieces of a split are.

private:
    friend class ArrayExtension;

    static constexpr uint64_t kAbsentTag = static_cast<uint64_t>(Kind::Absent);

    void forget_history() {
        has_lost_text_key_ = false;
        json_form = JsonForm::Unknown;
    }
    // Null if the elements cannot be in the vector.
    Value* start_list(size_t count);
    // A vector is worth its holes while at least this share of it is in use.
    static bool is_dense_enough(size_t count, size_t size) {
        return size <= count * 4 + std::min<size_t>(count * 4, 4096) + 16;
    }
    Value& insert(Key key, uint32_t hash);
    Value& at_dense(size_t index);
    bool extend_dense(size_t index);
    bool covers(uint64_t index) const { return index - dense_base_ < dense_size_; }
    Value* find_hashed(Key key) const;
    void cover(size_t first, size_t end);
    void erase_dense(size_t index);
    void move_dense_to_table();
    bool try_moving_integers_to_dense(size_t new_index);

    Value* dense_ = nullptr;  // The element whose index is dense_base_, somewhere in dense_storage_.
    size_t dense_base_ = 0;
    size_t dense_size_ = 0;
    Storage<Value> dense_storage_;
    size_t dense_count_ = 0;
    HashTable table_;
    size_t hashed_integers_ = 0;  // All of them are outside the dense range.
    uint64_t move_count_ = 0;
    bool has_lost_text_key_ = false;
    Heap* heap_;
};

}  // namespace jitawk
