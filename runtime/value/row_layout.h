// What the compiler and the runtime agree on about how arrays are stored.
#pragma once

#include <cstddef>
#include <cstdint>

namespace jitawk {

// How an array's cells are laid out. The number is a cell's words after the first.
enum class Cells : uint8_t { Unboxed, Boxed };

constexpr size_t bytes_of(Cells cells) { return sizeof(uint64_t) << static_cast<unsigned>(cells); }

// Where one array's cells are. Generated code passes it as one constant.
struct RowLayout {
    static constexpr uint32_t kKeyBytes = 16;  // A row begins with its key.

    int64_t pack() const { return int64_t{stride} << 32 | column; }
    static RowLayout unpack(int64_t bits) { return {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)}; }

    uint32_t column;  // Its offset in a row.
    uint32_t stride;  // The size of one.
};

}  // namespace jitawk
