#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace jitawk {

// Any set of bytes. A byte's low five bits choose a row and its high three a bit, so that two
// shuffles test a whole vector.
class ByteClass {
public:
    static constexpr size_t kRows = 32;

    static ByteClass of(char byte) {
        const size_t code = static_cast<uint8_t>(byte);
        const uint64_t bit = uint64_t{1} << (code % 8 * 8 + code / kRows);
        const auto word = [&](size_t index) { return code % kRows / 8 == index ? bit : 0; };
        return std::bit_cast<ByteClass>(Words{word(0), word(1), word(2), word(3)});
    }
    static constexpr ByteClass of_range(unsigned first, unsigned last) {
        ByteClass members;
        for (unsigned byte = first; byte <= last; ++byte) members.add(static_cast<uint8_t>(byte));
        return members;
    }

    constexpr void add(uint8_t byte) { rows_[byte % kRows] |= static_cast<uint8_t>(1U << byte / kRows); }
    constexpr bool contains(char byte) const {
        const auto code = static_cast<uint8_t>(byte);
        return (rows_[code % kRows] >> code / kRows & 1) != 0;
    }
    const uint8_t* rows() const { return rows_.data(); }

    bool empty() const { return *this == ByteClass(); }
    // The only member, or -1.
    int only_member() const {
        const Words words = std::bit_cast<Words>(rows_);
        const uint64_t any = words[0] | words[1] | words[2] | words[3];
        size_t used_count = 0;
        size_t used = 0;
        for (size_t index = 0; index < words.size(); ++index) {
            used_count += words[index] != 0 ? 1 : 0;
            used += words[index] != 0 ? index : 0;
        }
        return used_count == 1 && (any & (any - 1)) == 0 ? lowest_member(used, any) : -1;
    }
    // In no useful order.
    template <typename Visit>
    void for_each(Visit visit) const {
        const Words words = std::bit_cast<Words>(rows_);
        for (size_t index = 0; index < words.size(); ++index) {
            for (uint64_t word = words[index]; word != 0; word &= word - 1) visit(lowest_member(index, word));
        }
    }

    constexpr ByteClass operator~() const {
        ByteClass result;
        for (size_t row = 0; row < kRows; ++row) result.rows_[row] = static_cast<uint8_t>(~rows_[row]);
        return result;
    }
    constexpr ByteClass operator|(ByteClass other) const {
        for (size_t row = 0; row < kRows; ++row) other.rows_[row] |= rows_[row];
        return other;
    }
    constexpr ByteClass operator&(ByteClass other) const {
        for (size_t row = 0; row < kRows; ++row) other.rows_[row] &= rows_[row];
        return other;
    }
    constexpr ByteClass& operator|=(const ByteClass& other) { return *this = *this | other; }
    bool operator==(const ByteClass&) const = default;

private:
    using Words = std::array<uint64_t, kRows / 8>;

    static uint8_t lowest_member(size_t index, uint64_t word) {
        static_assert(std::endian::native == std::endian::little);
        const auto bit = static_cast<size_t>(std::countr_zero(word));
        return static_cast<uint8_t>(bit % 8 * kRows + index * 8 + bit / 8);
    }

    std::array<uint8_t, kRows> rows_{};
};

inline constexpr ByteClass kAsciiBytes = ByteClass::of_range(0, 0x7f);
inline constexpr ByteClass kHighBytes = ~kAsciiBytes;
inline constexpr ByteClass kAllBytes = ~ByteClass();

}  // namespace jitawk
