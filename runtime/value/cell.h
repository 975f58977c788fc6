// Where an array keeps an element: a whole Value, or only a double if the array can hold nothing but numbers.
#pragma once

#include <algorithm>

#include "runtime/value/row_layout.h"
#include "runtime/value/value.h"

namespace jitawk {

// The first word of either kind.
struct Cell {
    // Signalling NaNs, which neither arithmetic nor a pointer can equal. The first is also a tag of Kind::Absent, so it
    // can fill both words of a boxed cell.
    static constexpr uint64_t kAbsent = 0x7ff4'0000'0000'0000 | static_cast<uint64_t>(Kind::Absent);
    static constexpr uint64_t kUnset = 0x7ff4'0000'0000'0000;

    bool is_absent() const { return bits == kAbsent; }

    // For a boxed one.
    Value& value() { return *reinterpret_cast<Value*>(this); }

    // For an unboxed one that is not absent.
    Value number() const { return bits == kUnset ? Value() : Value{bits, static_cast<uint64_t>(Kind::Number)}; }
    void set_number(Value number) { bits = number.is_number() ? number.payload : kUnset; }
    double add(double addend) {
        if (bits == kUnset) [[unlikely]]
            bits = 0;
        const double sum = std::bit_cast<double>(bits) + addend;
        bits = std::bit_cast<uint64_t>(sum);
        return sum;
    }

    // For either.
    Value read(Cells cells) {
        if (is_absent()) return Value::of_kind(Kind::Absent);
        return cells == Cells::Boxed ? value() : number();
    }
    // It releases nothing, and `stored` is not absent.
    void write(Cells cells, Value stored) {
        if (cells == Cells::Unboxed) return set_number(stored);
        value() = stored;
    }
    void make_absent(Cells cells) { std::fill_n(&bits, bytes_of(cells) / sizeof bits, kAbsent); }

    uint64_t bits;
};

}  // namespace jitawk
