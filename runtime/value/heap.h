// Ownership of strings and arrays.
//
// Counts are not atomic: each thread has its own Heap, and only ever borrows from another.
#pragma once

#include <array>
#include <memory>
#include <unordered_map>
#include <vector>

#include "runtime/support/lane.h"
#include "runtime/value/cell.h"

namespace jitawk {

// Precedes every counted object.
struct [[gnu::packed]] Header {
    uint32_t references;
    uint16_t small_capacity;  // Zero for large strings, whose capacity precedes the header.
    // Whether what is remembered about the text at this address may be trusted.
    bool is_measured = false;  // By a CharacterIndex.
    bool is_parsed = false;    // By Conversions::long_number.
};

inline Header& header_of(Value value) { return value.as<Header>()[-1]; }

// Makes the copies of long borrowed texts, where one copy can serve many times.
class Copier {
public:
    // The result is owned.
    virtual Text copy(Text view) = 0;

protected:
    ~Copier() = default;
};

// The memory that a heap cuts short texts from.
struct HeapStock {
    static constexpr size_t kSizeClasses = 33;

    struct FreeBlock {
        FreeBlock* next;
    };

    std::array<FreeBlock*, kSizeClasses> free_lists{};
    char* unused = nullptr;
    size_t unused_bytes = 0;
    std::vector<Block> pages;
    std::array<size_t, kSizeClasses> given{};  // How many blocks other heaps have been given, and not paid back.
};

class Heap {
public:
    // It takes its stock from `home`, if there is one, and leaves it there at the end. Its texts can then outlive it.
    explicit Heap(HeapStock* home = nullptr);
    Heap(const Heap&) = delete;
    Heap& operator=(const Heap&) = delete;
    ~Heap();

    // Turns a borrowed value into an owned one.
    Value keep(Value value) {
        if (value.is_view()) return copy_view({value});
        if (value.is_counted()) ++header_of(value).references;
        return value;
    }

    void release(Value value) {
        if (value.is_counted() && --header_of(value).references == 0) destroy(value);
    }

    // Gives up `owned` and keeps `value`, in the same storage where it fits.
    Value replace(Value owned, Value value) {
        if (value.is_view()) return replace_by_view(owned, {value});
        if (value.is_counted()) ++header_of(value).references;
        release(owned);
        return value;
    }
    void assign(Value& owner, Value value) { owner = replace(owner, value); }

    // `text` need not be padded.
    Text copy(std::string_view text, Kind kind = Kind::String);

    // Gives up `owned` for its text followed by `suffix`. Takes amortised time in the suffix alone.
    Text append(Text owned, Text suffix);
    // The usual case of that, which is a few instructions. `owned` may hold anything.
    static bool can_append_quickly(Value owned, Text suffix) {
        return owned.is_counted() && suffix.size() <= kLaneBytes && owned.ascii_bit() <= suffix.ascii_bit() &&
               header_of(owned).references == 1 && owned.size() + kLaneBytes <= header_of(owned).small_capacity;
    }
    static Text append_quickly(Value owned, Text suffix) {
        move_word<ByteLane>(owned.as<char>() + owned.size(), suffix.data());
        return Text{{owned.payload, owned.tag + (suffix.size() << Value::kSizeShift)}}.with_kind(Kind::String);
    }

    // An empty array, owned by the result.
    Value make_array(Cells cells = Cells::Boxed);
    // Likewise, for a function's local array, which is likely to need the storage that the last one had.
    Value make_local_array(Cells cells);
    // Room for an object of a kind that destroy() knows, with a count of one.
    static void* allocate_object(size_t bytes);

    // A worker may leave the program's frames without releasing what they own. So its heap lists what it takes from
    // malloc(), and after such a loss frees all that is still listed when it goes.
    void keep_ledger();
    void note_lost_values() { has_lost_values_ = true; }
    // For an object from allocate_object(). Returns it.
    Value enter_in_ledger(Value object);

    // Notes that the main thread's heap will own this. An array also needs Array::move_to().
    void give_away(Value text) {
        if (text.is_counted() && text.has_text())
            ++stock_.given[(header_of(text).small_capacity + sizeof(Header)) / kGranule];
    }
    // Gives free blocks for those, so that memory does not pile up on one side.
    void pay_back(HeapStock& giver);

    void copy_long_views_with(Copier& copier) { copier_ = &copier; }

    uint64_t hash_seed() const { return hash_seed_; }
    bool allows_dense_arrays() const { return allows_dense_arrays_; }
    void forbid_dense_arrays() { allows_dense_arrays_ = false; }
    // Makes it look at each text that it copies, and set Value::kAsciiBit where it can.
    void mark_ascii() { marks_ascii_ = true; }
    uint64_t find_ascii_bit(Text text) const {
        return !marks_ascii_ ? 0 : text.ascii_bit() != 0 || is_all_ascii(text.view()) ? Value::kAsciiBit : 0;
    }

private:
    static constexpr size_t kGranule = 16;
    static constexpr size_t kSizeClasses = HeapStock::kSizeClasses;
    static constexpr size_t kMostSpareArrays = 64;

    using FreeBlock = HeapStock::FreeBlock;

    Text copy_view(Text text);
    Value replace_by_view(Value owned, Text text);
    static Value narrow(Value owned, Text part);
    std::vector<Array*>& spare_arrays_like(Cells cells, bool is_local) {
        return spare_arrays_[2 * static_cast<size_t>(cells) + (is_local ? 1 : 0)];
    }
    void dispose_of(Value object);
    void destroy(Value value);
    void destroy_object(Value value);
    char* allocate_text(size_t capacity);
    char* carve(size_t bytes);
    void free_block(void* block);
    void free_object(Value object);
    void free_lost_values();

    HeapStock stock_;
    HeapStock* home_;
    std::vector<Value> dying_;
    size_t dying_depth_ = 0;
    std::array<std::vector<Array*>, 4> spare_arrays_;  // Empty ones: see spare_arrays_like().
    // By block: its object, or for text nothing.
    std::unique_ptr<std::unordered_map<void*, Value>> ledger_;
    bool has_lost_values_ = false;
    Copier* copier_ = nullptr;
    uint64_t hash_seed_;
    bool allows_dense_arrays_ = true;
    bool marks_ascii_ = false;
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
    // For changing in place what it owns.
    Value& owner() { return value_; }

private:
    Heap* heap_;
    Value value_;
};

}  // namespace jitawk
