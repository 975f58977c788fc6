// Numbers as text, with the same digits that C's printf gives.
#pragma once

#include <cstdint>

#include "runtime/support/buffer.h"

namespace jitawk {

// Room that each of the write functions may use.
inline constexpr size_t kNumberRoom = 40;

inline bool to_exact_integer(double number, int64_t& integer) {
    if (!(__builtin_fabs(number) < 0x1p63)) return false;
    integer = static_cast<int64_t>(number);
    return static_cast<double>(integer) == number;
}

char* write_integer(char* target, int64_t integer);

// "%.*f" and "%.*g" of a magnitude, where one multiplication settles the rounding beyond doubt.
// Otherwise these return null, and the caller asks the library.
char* try_write_fixed(char* target, double magnitude, int precision);
char* try_write_general(char* target, double magnitude, int precision);

inline void append_integer(Buffer& buffer, int64_t integer) {
    buffer.commit(write_integer(buffer.prepare(kNumberRoom), integer));
}

}  // namespace jitawk
