#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "runtime/support/memory.h"
#include "runtime/support/scan.h"

namespace jitawk {

// Where the pieces of one text begin and end: its fields, or the matches of a regex.
class Bounds {
public:
    static constexpr uint32_t kAll = std::numeric_limits<uint32_t>::max();

    size_t size() const { return count_; }
    uint32_t begin(size_t index) const { return offsets_[2 * index]; }
    uint32_t end(size_t index) const { return offsets_[2 * index + 1]; }
    // Each piece's begin, then its end.
    std::span<const uint32_t> offsets() const { return {offsets_.data(), 2 * count_}; }
    std::string_view piece(const char* text, size_t index) const {
        return {text + begin(index), end(index) - begin(index)};
    }

    void clear() { count_ = 0; }
    void truncate(size_t count) { count_ = count; }
    void set(size_t index, size_t begin, size_t end) {
        offsets_[2 * index] = static_cast<uint32_t>(begin);
        offsets_[2 * index + 1] = static_cast<uint32_t>(end);
    }
    void add(size_t begin, size_t end) {
        if (count_ == capacity_) grow();
        set(count_++, begin, end);
    }

    // Replaces the list by scan(limit, offsets), with at least `wanted` pieces if there are that many.
    template <typename Scan>
    ScanResult fill(uint32_t wanted, Scan scan) {
        if (capacity_ == 0) [[unlikely]]
            grow();
        while (true) {
            const ScanResult result = scan(std::min(wanted, capacity_), offsets_.data());
            if (result.count < capacity_) [[likely]] {
                count_ = result.count;
                return result;
            }
            grow();
        }
    }

private:
    [[gnu::noinline]] void grow() {
        capacity_ = static_cast<uint32_t>(std::clamp<size_t>(size_t{capacity_} * 2, 32, kAll - kScanSlack));
        offsets_.reserve(2 * (capacity_ + kScanSlack));
    }

    Storage<uint32_t> offsets_;
    size_t count_ = 0;
    uint32_t capacity_ = 0;
};

}  // namespace jitawk
