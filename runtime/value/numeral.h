// Input that keeps its number.
//
//     if ($2 > high[$1]) high[$1] = $2
//
// would parse high[$1] at every record. So "-012.50" is stored as the double -12.5, with its length and the place of
// its point in the tag. It then compares as fast as a number and needs no storage, and its text is spelt again on
// demand, exactly as it was read: a double holds fifteen digits without loss.
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/support/lane.h"
#include "runtime/value/value.h"

namespace jitawk {

struct NumeralLayout {
    static constexpr unsigned kPointShift = Value::kSizeShift + 8;

    // Of padded text that parse_short_number() or parse_medium_number() takes.
    static NumeralLayout of(std::string_view text) {
        const uint32_t points = lane_mask(load<ByteLane>(text.data()) == '.');
        return {text.size(), static_cast<size_t>(std::countr_zero(points | 1U << text.size()))};
    }
    static NumeralLayout of(Value numeral) { return {numeral.size() & 0xff, numeral.tag >> kPointShift}; }

    Value with(double number) const {
        return {std::bit_cast<uint64_t>(number),
                point << kPointShift | size << Value::kSizeShift | static_cast<uint64_t>(Kind::Numeral)};
    }
    size_t decimals() const { return point < size ? size - point - 1 : 0; }

    size_t size;
    size_t point;  // Equal to `size` if it has none.
};

void append_numeral(Buffer& target, Value numeral);

// A numeral as the input that it was, in `scratch`. Any other value stays as it is.
inline Value spell_out(Buffer& scratch, Value value) {
    if (!value.is_numeral()) return value;
    scratch.clear();
    append_numeral(scratch, value);
    return Text::view_of(scratch.view(), Kind::Input).with_ascii_bit(Value::kAsciiBit);
}

}  // namespace jitawk
