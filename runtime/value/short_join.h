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
        if (size_ + padded.size() > Key::kLongestShort) return false;
        const Key part = Key::of_other_text(padded);
        bytes_ |= (Bytes{part.high ^ padded.size() << Key::kFormShift} << 64 | part.low) << 8 * size_;
        size_ += padded.size();
        return true;
    }

    Bytes bytes_ = 0;
    size_t size_ = 0;
};

}  // namespace jitawk
