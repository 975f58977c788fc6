// Ownership of strings and arrays.
//
// Counts are not atomic: each thread has its own Heap, and only ever borrows from another.
#pragma once

#include <array>
#include <vector>

#include "runtime/value/value.h"

namespace jitawk {

// Precedes every counted object.
struct Header {
    uint32_t references;
    uint16_t small_capacity;  // Zero for large strings, whose capacity precedes the header.
    bool is_measured;         // CharacterIndex may trust what it remembers about this text.
};

inline Header& header_of(Value value) { return value.as<Header>()[-1]; }

class Heap {
public:
    Heap();
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;
    ~Heap();

    // Turns a borrowed value into an owned one.
    Value keep(Value value) {
        if (value.is_view()) return copy(value.view(), value.kind());
        if (value.is_counted()) ++header_of(value).references;
        return value;
    }

    void release(Value value) {
        if (value.is_counted() && --header_of(value).references == 0) destroy(value);
    }

    // Gives up `owned` and keeps `value`, in the same storage where it fits.
    Value replace(Value owned, Value value) {
        if (((owned.tag | value.tag) & (Value::kViewBit | Value::kCountedBit)) == 0) return value;
        return replace_counted(owned, value);
    }
    void assign(Value& owner, Value value) { owner = replace(owner, value); }

    // `text` need not be padded.
    Text copy(std::string_view text, Kind kind = Kind::String);

    // Gives up `owned` for its text followed by `suffix`. Takes amortised time in the suffix alone.
    Text append(Text owned, std::string_view suffix);

    // An empty array, owned by the result.
    Value make_array();
    // Room for an object of a kind that destroy() knows, with a count of one.
    static void* allocate_object(size_t bytes);

    uint64_t hash_seed() const { return hash_seed_; }
    bool allows_dense_arrays() const { return allows_dense_arrays_; }
    void forbid_dense_arrays() { allows_dense_arrays_ = false; }

private:
    static constexpr size_t kGranule = 16;
    static constexpr size_t kSizeClasses = 33;

    struct FreeBlock {
        FreeBlock* next;
    };

    Value replace_counted(Value owned, Value value);
    void destroy(Value value);
    void destroy_object(Value value);
    char* allocate_text(size_t capacity);
    char* carve(size_t bytes);

    std::array<FreeBlock*, kSizeClasses> free_lists_{};
    char* unused_ = nullptr;
    size_t unused_bytes_ = 0;
    std::vector<Block> pages_;
    std::vector<Value> dying_;
    uint64_t hash_seed_;
    bool allows_dense_arrays_ = true;
};

// Owns one value for the length of a C++ scope.
class Owned {
public:
    Owned(Heap& heap, Value owned) : heap_(&heap), value_(owned) {}
    Owned(Owned&& other) noexcept : heap_(other.heap_), value_(std::exchange(other.value_, {})) {}
    Owned& operator=(Owned&& other) noexcept {
        std::swap(heap_, other.heap_);
        std::swap(value_, other.value_);
        return *this;
    }
    ~Owned() { heap_->release(value_); }

    Value get() const { return value_; }
    Text text() const { return {value_}; }

private:
    Heap* heap_;
    Value value_;
};

}  // namespace jitawk
