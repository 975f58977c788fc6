// Sixteen bytes at a time, which every CPU can do in line. For short text, that beats a call to a wider scan.
#pragma once

#include <algorithm>
#include <bit>
#include <string_view>

#include "runtime/support/checks.h"
#include "runtime/support/memory.h"

namespace jitawk {

inline constexpr size_t kLaneBytes = 16;
using ByteLane = uint8_t __attribute__((vector_size(kLaneBytes)));

constexpr uint64_t in_every_byte(uint8_t byte) { return 0x0101'0101'0101'0101U * uint64_t{byte}; }

// A bit for each byte of a comparison's result.
template <typename Compared>
uint32_t lane_mask(Compared compared) {
    using Flags = bool __attribute__((ext_vector_type(kLaneBytes)));
    return __builtin_bit_cast(uint16_t, __builtin_convertvector(compared, Flags));
}

inline constexpr size_t kLongestMasked = 63;

// A bit for each byte that passes `test`, which takes a lane. The text is padded, and no longer than kLongestMasked.
template <typename Test>
[[gnu::always_inline]] inline uint64_t mask_where(std::string_view text, Test test) {
    const auto in_lane = [&](size_t offset) {
        return uint64_t{lane_mask(test(load<ByteLane>(text.data() + offset)))} << offset;
    };
    uint64_t mask = in_lane(0) | in_lane(kLaneBytes);
    if (text.size() > 2 * kLaneBytes) mask |= in_lane(2 * kLaneBytes) | in_lane(3 * kLaneBytes);
    return mask & ((uint64_t{1} << text.size()) - 1);
}

inline uint32_t non_ascii_in_lane(const char* text) { return lane_mask(load<ByteLane>(text) >= 0x80); }

// How many bytes of padded text come before one outside ASCII.
inline size_t ascii_prefix(std::string_view text) {
    for (size_t offset = 0;; offset += 2 * kLaneBytes) {
        const uint32_t mask = non_ascii_in_lane(text.data() + offset) |
                              non_ascii_in_lane(text.data() + offset + kLaneBytes) << kLaneBytes;
        if (mask != 0) return std::min(offset + static_cast<size_t>(std::countr_zero(mask)), text.size());
        if (offset + 2 * kLaneBytes >= text.size()) return text.size();
    }
}

inline bool is_all_ascii(std::string_view padded_text) {
    const size_t plain = ascii_prefix(padded_text);
    checks::count(checks::Work::Scanned, plain);
    return plain == padded_text.size();
}

// Whether two padded texts begin with the same `size` bytes. Short ones cost one vector compare, and no call.
inline bool begin_alike(const char* left, const char* right, size_t size) {
    if (size > kLaneBytes) return std::memcmp(left, right, size) == 0;
    return (lane_mask(load<ByteLane>(left) != load<ByteLane>(right)) & ((1U << size) - 1)) == 0;
}

// For padded texts. One that two variables share is not read.
[[gnu::always_inline]] inline bool are_same_text(std::string_view left, std::string_view right) {
    if (left.size() != right.size()) return false;
    if (left.data() == right.data()) return true;
    const bool is_same = begin_alike(left.data(), right.data(), left.size());
    checks::count(checks::Work::Scanned, is_same ? left.size() : 0);
    return is_same;
}

// The two may overlap.
template <typename Word>
void move_word(char* target, const char* source) {
    const auto word = load<Word>(source);
    std::memcpy(target, &word, sizeof word);
}

}  // namespace jitawk
