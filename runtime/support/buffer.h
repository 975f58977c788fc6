#pragma once

#include <string_view>

#include "runtime/support/memory.h"

namespace jitawk {

// Copies from padded text to padded storage that does not overlap it; may write past `size`.
inline void copy_padded(char* target, const char* source, size_t size) {
    constexpr size_t kShort = 32;
    checks::count(checks::Work::Copied, size);
    if (size <= kShort) [[likely]] {
        std::memcpy(target, source, kShort);
    } else {
        std::memcpy(target, source, size);
    }
}

// A growable run of bytes, always followed by padding.
class Buffer {
public:
    Buffer() = default;
    explicit Buffer(std::string_view text) { append(text); }
    Buffer(Buffer&& other) noexcept { swap(other); }
    Buffer& operator=(Buffer&& other) noexcept {
        swap(other);
        return *this;
    }
    ~Buffer();

    char* data() const { return data_; }
    size_t size() const { return static_cast<size_t>(end_ - data_); }
    size_t spare() const { return static_cast<size_t>(limit_ - end_); }
    size_t capacity() const { return static_cast<size_t>(limit_ - data_); }
    bool empty() const { return end_ == data_; }
    std::string_view view() const { return {data_, size()}; }

    void clear() { end_ = data_; }
    void truncate(size_t size) { end_ = data_ + size; }

    // Returns where `count` more bytes, and padding after them, may be written. Finish with commit().
    char* prepare(size_t count) {
        if (count >= spare()) [[unlikely]]
            grow(count);
        return end_;
    }
    void commit(char* end) { end_ = end; }

    void append(char byte) {
        char* target = prepare(1);
        *target = byte;
        end_ = target + 1;
    }
    void append_padded(std::string_view text) {
        char* target = prepare(text.size());
        copy_padded(target, text.data(), text.size());
        end_ = target + text.size();
    }
    void append(std::string_view text);

    // `text` may be a part of this buffer.
    void assign(std::string_view text);

    void assign_padded(std::string_view text) {
        if (text.size() > kPadding || capacity() <= kPadding) return assign(text);
        checks::count(checks::Work::Copied, text.size());
        std::memmove(data_, text.data(), kPadding);
        truncate(text.size());
    }

    void swap(Buffer& other) noexcept {
        std::swap(data_, other.data_);
        std::swap(end_, other.end_);
        std::swap(limit_, other.limit_);
    }

private:
    [[gnu::cold]] void grow(size_t extra);

    // Never written through while the capacity is zero.
    char* data_ = const_cast<char*>(kEmptyText);
    char* end_ = data_;
    char* limit_ = data_;
};

}  // namespace jitawk
