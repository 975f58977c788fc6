#pragma once

#include "runtime/text/number_format.h"
#include "runtime/value/key.h"

namespace jitawk {

// Concatenates in registers, for as long as the result fits in a key.
class ShortJoin {
public:
    // False if it does not fit, or if its text depends on a format. The join is then of no use.
    [[gnu::always_inline]] bool add(Value part) {
        if (part.has_text()) return add_text(part.view());
        int64_t integer = 0;
        if (part.kind() != Kind::Number || !to_exact_integer(part.as_number(), integer)) return false;
        if (static_cast<uint64_t>(integer) < kEightDigits) [[likely]] {
            const size_t count = count_digits(static_cast<uint64_t>(integer));
            const uint64_t digits = spread_digits(static_cast<uint32_t>(integer)) | in_every_byte('0');
            return add_bytes(digits >> (64 - 8 * count), count);
        }
        std::array<char, kNumberRoom> digits{};
        return add_text({digits.data(), write_integer(digits.data(), integer)});
    }

    [[gnu::always_inline]] Key key() const {
        if (!Key::may_spell_numbers(std::bit_cast<ByteLane>(bytes_), size_)) [[likely]]
            return {static_cast<uint64_t>(bytes_), static_cast<uint64_t>(bytes_ >> 64) | size_ << Key::kFormShift};
        const std::array<Bytes, 2> padded{bytes_};
        return Key::of_text({reinterpret_cast<const char*>(padded.data()), size_});
    }

private:
    using Bytes = __uint128_t;

    [[gnu::always_inline]] bool add_text(std::string_view padded) {
        if (padded.size() > Key::kLongestShort) return false;
        const Key part = Key::of_other_text(padded);
        return add_bytes(Bytes{part.high ^ padded.size() << Key::kFormShift} << 64 | part.low, padded.size());
    }
    [[gnu::always_inline]] bool add_bytes(Bytes bytes, size_t count) {
        bytes_ |= bytes << 8 * size_;
        size_ += count;
        return size_ <= Key::kLongestShort;
    }

    Bytes bytes_ = 0;
    size_t size_ = 0;
};

}  // namespace jitawk
