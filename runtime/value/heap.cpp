#include "runtime/value/heap.h"

#include <sys/auxv.h>

#include <algorithm>
#include <cstdlib>
#include <new>

#include "runtime/array/array.h"
#include "runtime/array/key_list.h"

namespace jitawk {
namespace {

struct LargeHeader {
    size_t capacity;
    Header header;
};

LargeHeader* large_header_of(Value value) { return value.as<LargeHeader>() - 1; }

size_t capacity_of(Value text) {
    const size_t small = header_of(text).small_capacity;
    return small != 0 ? small : large_header_of(text)->capacity;
}

bool is_sole_owner(Value value) { return value.is_counted() && value.has_text() && header_of(value).references == 1; }

// Short moves stay inline. The text may overlap the target, which holds at least eight bytes.
void move_text(char* target, std::string_view text) {
    if (text.size() <= 8) {
        const auto word = load<uint64_t>(text.data());
        std::memcpy(target, &word, sizeof word);
    } else {
        std::memmove(target, text.data(), text.size());
    }
}

}  // namespace

Heap::Heap() : hash_seed_(load<uint64_t>(std::bit_cast<const void*>(getauxval(AT_RANDOM)))) {}

Heap::~Heap() = default;

char* Heap::carve(size_t bytes) {
    if (unused_bytes_ < bytes) [[unlikely]] {
        const size_t page_size = size_t{16384} << std::min<size_t>(pages_.size(), 7);
        pages_.emplace_back().grow(page_size);
        unused_ = static_cast<char*>(pages_.back().data());
        unused_bytes_ = pages_.back().bytes() - kPadding;
    }
    unused_bytes_ -= bytes;
    return std::exchange(unused_, unused_ + bytes);
}

inline char* Heap::allocate_text(size_t capacity) {
    const size_t size_class = (capacity + sizeof(Header) + kGranule - 1) / kGranule;
    // Sanitizers can see into malloc(), but not into the free lists.
    if (size_class >= kSizeClasses || kSanitized) [[unlikely]] {
        if (capacity > Text::kLongest) out_of_memory();
        void* block = allocate(sizeof(LargeHeader) + capacity + kPadding);
        return reinterpret_cast<char*>(new (block) LargeHeader{capacity, {1, 0, false}} + 1);
    }
    FreeBlock*& free_list = free_lists_[size_class];
    void* block = free_list != nullptr ? static_cast<void*>(std::exchange(free_list, free_list->next))
                                       : carve(size_class * kGranule);
    const auto small_capacity = static_cast<uint16_t>(size_class * kGranule - sizeof(Header));
    return reinterpret_cast<char*>(new (block) Header{1, small_capacity, false} + 1);
}

Text Heap::copy(std::string_view text, Kind kind) {
    if (text.empty()) return Text::empty(kind);
    char* target = allocate_text(text.size());
    std::memcpy(target, text.data(), text.size());
    return Text::make({target, text.size()}, kind, Value::kCountedBit);
}

Value Heap::replace_counted(Value owned, Value value) {
    if (value.is_view() && is_sole_owner(owned) && value.size() <= header_of(owned).small_capacity &&
        header_of(owned).small_capacity != 0) {
        move_text(owned.as<char>(), value.view());
        header_of(owned).is_measured = false;
        return {owned.payload, value.tag ^ (Value::kViewBit | Value::kCountedBit)};
    }
    const Value kept = keep(value);
    release(owned);
    return kept;
}

Text Heap::append(Text owned, std::string_view suffix) {
    const size_t size = owned.size() + suffix.size();
    char* target = owned.as<char>();
    const bool in_place = is_sole_owner(owned) && size <= capacity_of(owned);
    if (!in_place) {
        constexpr size_t kSmallest = 24;
        target = allocate_text(std::max(std::clamp(size + size / 2, kSmallest, Text::kLongest), size));
        if (owned.size() > 0) std::memcpy(target, owned.data(), owned.size());
    }
    if (suffix.size() == 1) {
        target[owned.size()] = suffix.front();
    } else {
        std::memcpy(target + owned.size(), suffix.data(), suffix.size());
    }
    if (!in_place) release(owned);
    return Text::make({target, size}, Kind::String, Value::kCountedBit);
}

void* Heap::allocate_object(size_t bytes) { return new (allocate(sizeof(Header) + bytes)) Header{1, 0, false} + 1; }

Value Heap::make_array() { return (new (allocate_object(sizeof(Array))) Array(*this))->as_value(); }

void Heap::destroy(Value value) {
    Header& header = header_of(value);
    if (!value.has_text()) {
        destroy_object(value);
    } else if (header.small_capacity == 0) {
        std::free(large_header_of(value));
    } else {
        FreeBlock*& free_list = free_lists_[(header.small_capacity + sizeof(Header)) / kGranule];
        free_list = new (&header) FreeBlock{free_list};
    }
}

// Nested arrays are queued, so that no depth of nesting can overflow the stack.
void Heap::destroy_object(Value value) {
    dying_.push_back(value);
    if (dying_.size() > 1) return;
    for (size_t index = 0; index < dying_.size(); ++index) {  // NOLINT(modernize-loop-convert): it grows.
        const Value object = dying_[index];
        if (object.kind() == Kind::Array) {
            object.as<Array>()->~Array();
        } else {
            object.as<KeyList>()->~KeyList();
        }
        std::free(&header_of(object));
    }
    dying_.clear();
}

}  // namespace jitawk
