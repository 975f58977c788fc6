#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>
#include <utility>

#include "runtime/support/checks.h"

namespace jitawk {

// All text that a running program sees is followed by this many readable bytes, so vector code
// and short copies need no tail loop.
inline constexpr size_t kPadding = 64;
// What one thread writes often must not share one with what another reads.
inline constexpr size_t kCacheLine = 64;
alignas(kPadding) inline constexpr char kEmptyText[kPadding] = {};

// No layout may depend on this, since the bitcode is never sanitized.
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
inline constexpr bool kSanitized = true;
#else
inline constexpr bool kSanitized = false;
#endif

// These never return null: they call the new-handler, which ends the program with a message.
void* allocate(size_t bytes);
void* reallocate(void* block, size_t bytes);
[[noreturn]] void out_of_memory();

// Says, for as long as it lives, what the calling thread does when it cannot have the memory that it asks for, and the
// largest block that it may have. The handler does not return.
class ShortageScope {
public:
    explicit ShortageScope(std::function<void()> handler, size_t largest_block = ~size_t{0});
    ShortageScope(const ShortageScope&) = delete;
    ShortageScope& operator=(const ShortageScope&) = delete;
    ~ShortageScope();

    // Returns only if the thread has no handler, or its handler has run out in turn.
    static void give_up();
    static void check_size(size_t bytes);

private:
    std::function<void()> handler_;
    size_t largest_block_;
    ShortageScope* outer_;
};

template <typename Word>
Word load(const void* source) {
    Word word;
    std::memcpy(&word, source, sizeof word);
    return word;
}

inline void prefetch_bytes(const void* start, size_t count) {
    const char* const first = static_cast<const char*>(start);
#pragma nounroll
    for (size_t offset = kCacheLine; offset < count; offset += kCacheLine) __builtin_prefetch(first + offset);
    __builtin_prefetch(first);
    __builtin_prefetch(first + count - 1);
}

// Growable raw storage. Large blocks are mapped directly, so they grow without a copy and get
// huge pages, which removes most page faults and TLB misses from big tables.
class Block {
public:
    Block() = default;
    Block(Block&& other) noexcept { swap(other); }
    Block& operator=(Block&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Block();

    // Keeps the contents. New bytes are not initialised.
    void grow(size_t bytes);
    // The first so many bytes will not be used again, and their memory may go back to the system.
    void forget_start(size_t bytes);
    void* data() const { return data_; }
    size_t bytes() const { return bytes_; }

private:
    void swap(Block& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(bytes_, other.bytes_);
    }

    void* data_ = nullptr;
    size_t bytes_ = 0;
};

template <typename Element>
class Storage {
    static_assert(std::is_trivially_copyable_v<Element>);

public:
    void reserve(size_t count) {
        if (count > capacity()) block_.grow(count * sizeof(Element));
    }
    size_t capacity() const { return block_.bytes() / sizeof(Element); }
    Element* data() const { return static_cast<Element*>(block_.data()); }
    Element& operator[](size_t index) const { return data()[index]; }

private:
    Block block_;
};

}  // namespace jitawk
