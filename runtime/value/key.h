#pragma once

#include "runtime/support/buffer.h"
#include "runtime/support/lane.h"
#include "runtime/value/value.h"

namespace jitawk {

// A subscript in its one canonical form, so that equal subscripts have equal bits (long text aside).
// The subscript of a[1], a["1"] and a[1.0] is the integer; that of a[1, 2] and a["1" SUBSEP "2"] is the pair.
struct Key {
    // The top byte of `high`; values up to kLongestShort are the size of text held inline.
    enum Form : uint8_t { kLongestShort = 15, kInteger, kNegative, kPair, kLong, kDeleted };
    static constexpr unsigned kFormShift = 56;
    static constexpr int64_t kIntegerLimit = 1'000'000'000'000'000;
    static constexpr int64_t kPairLimit = 1'000'000'000;
    static constexpr char kPairSeparator = '\034';

    uint64_t low;
    uint64_t high;

    static bool fits_integer(int64_t number) { return number >= 0 && number < kIntegerLimit; }
    static bool fits_pair(int64_t number) { return number > -kPairLimit && number < kPairLimit; }

    static constexpr Key of_form(Form form, uint64_t low) { return {low, uint64_t{form} << kFormShift}; }
    static constexpr Key integer(int64_t number) { return of_form(kInteger, static_cast<uint64_t>(number)); }
    static bool fits_signed(int64_t number) { return number > -kIntegerLimit && number < kIntegerLimit; }
    static Key of_signed(int64_t number) {
        return of_form(number < 0 ? kNegative : kInteger, static_cast<uint64_t>(number));
    }
    static Key pair(int64_t first, int64_t second) {
        return of_form(kPair, static_cast<uint64_t>(first) << 32 | static_cast<uint32_t>(second));
    }

    // `text` must be padded. A long key only borrows it.
    [[gnu::always_inline]] static Key of_text(std::string_view text) {
        if (static_cast<unsigned char>(*text.data() - '-') <= '9' - '-') return of_possible_number(text);
        return of_other_text(text);
    }

    // False if text of this size, which begins with these bytes, is surely neither an integer nor a pair.
    [[gnu::always_inline]] static bool may_spell_numbers(ByteLane lane, size_t size) {
        const uint32_t inside = (1U << std::min(size, kLaneBytes)) - 1;
        const uint32_t separators = lane_mask(lane == kPairSeparator) & inside;
        const uint32_t signs = lane_mask(lane == '-') & (separators << 1 | 1);
        return (lane_mask(lane - '0' > 9) & inside & ~signs) == (separators & -separators);
    }

    uint8_t form() const { return static_cast<uint8_t>(high >> kFormShift); }
    std::string_view long_text() const {
        return {std::bit_cast<const char*>(low), high & ((uint64_t{1} << kFormShift) - 1)};
    }
    bool has_same_bits(Key other) const { return ((low ^ other.low) | (high ^ other.high)) == 0; }

    void prefetch_text() const {
        if (form() == kLong) prefetch_bytes(long_text().data(), std::min<size_t>(long_text().size(), 4 * kCacheLine));
    }
    bool equals(Key other) const { return has_same_bits(other) || (other.form() == kLong && equals_long(other)); }

    [[gnu::always_inline]] uint32_t hash(uint64_t seed) const {
        if (form() - 2U <= kLongestShort - 2U) [[likely]]
            return mix(low, seed);
        if (form() == kLong) return hash_long(seed);
        // Neighbouring bytes do not collide.
        if (form() == 1) return static_cast<uint32_t>(low) * 0x9e37'0002;
        // Consecutive integers land in consecutive buckets, two in each, so a scan over them reads the index in order.
        constexpr uint32_t kRun = 31;
        return mix(low & ~uint64_t{kRun}, seed) ^ (static_cast<uint32_t>(low) & kRun);
    }

    // The subscript as the program sees it, in `scratch` unless it is long.
    Text to_text(Buffer& scratch) const;

    [[gnu::always_inline]] static Key of_other_text(std::string_view text) {
        const size_t size = text.size();
        if (size > kLongestShort)
            return {reinterpret_cast<uint64_t>(text.data()), uint64_t{kLong} << kFormShift | size};
        // Sixteen bytes from here keep the first `size` bytes of the text and clear the rest.
        static constexpr uint64_t kWindow[4] = {~uint64_t{0}, ~uint64_t{0}, 0, 0};
        const char* mask = reinterpret_cast<const char*>(kWindow) + 16 - size;
        return {load<uint64_t>(text.data()) & load<uint64_t>(mask),
                (load<uint64_t>(text.data() + 8) & load<uint64_t>(mask + 8)) | size << kFormShift};
    }

private:
    uint32_t mix(uint64_t word, uint64_t seed) const {
        const __uint128_t product = __uint128_t{word ^ seed} * (high ^ 0xa076'1d64'78bd'642f);
        const uint64_t folded = static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
        return static_cast<uint32_t>(folded * 0x9e37'79b9'7f4a'7c15 >> 32);
    }
    uint32_t hash_long(uint64_t seed) const { return hash_text(long_text(), seed); }
    bool equals_long(Key other) const {
        return high == other.high && are_same_long_text(long_text(), other.long_text());
    }
    static uint32_t hash_text(std::string_view text, uint64_t seed);
    static bool are_same_long_text(std::string_view first, std::string_view second);
    static Key of_possible_number(std::string_view text);
};

}  // namespace jitawk
