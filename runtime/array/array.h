// An awk array: a plain vector for the integer keys below some bound, and a hash table for the rest.
#pragma once

#include "runtime/array/hash_table.h"
#include "runtime/support/bounds.h"

namespace jitawk {

class Array {
public:
    // An untyped variable that is passed to a function shares an Undecided array with the
    // parameter, so that the caller sees what the callee makes of it.
    enum class Role : uint8_t { Array, Undecided, Scalar };

    explicit Array(Heap& heap) : table_(heap.hash_seed()), heap_(heap) {}
    Array(const Array&) = delete;
    Array& operator=(const Array&) = delete;
    ~Array() { clear(); }

    // Borrowed. Only for arrays from Heap::make_array().
    Value as_value() const { return Value::pointer(this, Value::kCountedBit | static_cast<uint64_t>(Kind::Array)); }

    const HashTable& table() const { return table_; }
    size_t size() const { return dense_count_ + table_.size(); }
    bool belongs_to(const Heap& heap) const { return &heap == &heap_; }

    bool has_dense(uint64_t index) const { return index < dense_size_ && dense_[index].tag != kAbsentTag; }
    Value& dense(uint64_t index) const { return dense_[index]; }
    Value* find(Key key) const;

    // These create a missing element. The result lasts until the array next changes shape.
    Value& at(Key key);
    Value& at_text(std::string_view padded_text);
    Value& at_index(int64_t index);

    // Equal for as long as insertions have moved no element.
    std::pair<uint64_t, uint64_t> layout() const { return {move_count_, table_.move_count()}; }

    void erase(Key key);
    void clear();

    // Replaces the contents by pieces of `text`, as elements 1 to n.
    void assign_pieces(std::string_view text, const Bounds& bounds);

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

private:
    static constexpr uint64_t kAbsentTag = static_cast<uint64_t>(Kind::Absent);

    Value& insert(Key key, uint32_t hash);
    Value& at_dense(size_t index);
    bool extend_dense(size_t index);
    void resize_dense(size_t size);
    void move_dense_to_table();
    bool try_moving_integers_to_dense(size_t new_index);

    Storage<Value> dense_;
    size_t dense_size_ = 0;
    size_t dense_count_ = 0;
    HashTable table_;
    size_t hashed_integers_ = 0;  // All of them are at or above dense_size_.
    Buffer pieces_text_;          // What the elements from assign_pieces() are views of.
    uint64_t move_count_ = 0;
    Heap& heap_;
};

}  // namespace jitawk
