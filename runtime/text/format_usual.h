// The conversions that most formats have. They are in a header so that compiled code, which knows the conversion,
// keeps only the path that it needs. Each returns false, having written nothing, if it does not apply.
#pragma once

#include <algorithm>
#include <cstring>

#include "runtime/text/format.h"
#include "runtime/text/number_format.h"

namespace jitawk {

inline constexpr int32_t kWidestUsual = 32;

inline size_t shortfall(int32_t wanted, size_t size) {
    return static_cast<size_t>(std::max<int64_t>(wanted - static_cast<int64_t>(size), 0));
}

// Lays out `size` bytes in the conversion's width. write(start) puts them there, and may write past them.
template <typename Write>
[[gnu::always_inline]] inline void append_in_width(Buffer& target, Conversion conversion, size_t size, char filler,
                                                   Write write) {
    const size_t padding = conversion.width == 0 ? 0 : shortfall(conversion.width, size);
    char* start = target.prepare(kWidestUsual + size);
    if (conversion.has(Conversion::kLeft)) {
        write(start);
        std::memset(start + size, filler, kWidestUsual);
    } else {
        if (conversion.width != 0) std::memset(start, filler, kWidestUsual);
        write(start + padding);
    }
    target.commit(start + size + padding);
}

// %d and %f, whose size is known before their digits.
[[gnu::always_inline]] inline bool try_append_usual_number(Buffer& target, Conversion conversion, double number) {
    const double magnitude = __builtin_fabs(number);
    if ((conversion.flags & ~(Conversion::kLeft | Conversion::kZero)) != 0 || conversion.width > kWidestUsual ||
        !(magnitude < 0x1p52))
        return false;
    const bool has_precision = conversion.precision != Conversion::kNoPrecision;
    const bool is_whole = conversion.letter == 'd';
    if (is_whole ? has_precision : conversion.letter != 'f') return false;
    const std::optional<FixedNumber> digits =
        is_whole ? FixedNumber{static_cast<uint64_t>(static_cast<int64_t>(magnitude))}
                 : FixedNumber::of(magnitude, has_precision ? conversion.precision : 6);
    if (!digits) return false;
    const size_t sign = (is_whole ? number <= -1 : __builtin_signbit(number) != 0) ? 1 : 0;
    const bool has_zeros = conversion.flags == Conversion::kZero;
    append_in_width(target, conversion, sign + digits->size(), has_zeros ? '0' : ' ',
                    [&](char* start) __attribute__((always_inline)) {
                        if (sign != 0) *(has_zeros ? target.data() + target.size() : start) = '-';
                        digits->write(start + sign);
                    });
    return true;
}

// %s, of padded text whose characters are bytes.
[[gnu::always_inline]] inline bool try_append_usual_text(Buffer& target, Conversion conversion, std::string_view text) {
    if (!conversion.takes_text() || conversion.width > kWidestUsual) return false;
    const size_t size = std::min(text.size(), static_cast<size_t>(conversion.precision));
    append_in_width(target, conversion, size, ' ', [&](char* start) { copy_padded(start, text.data(), size); });
    return true;
}

}  // namespace jitawk
