#include "runtime/value/key.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "runtime/support/strings.h"
#include "runtime/text/number_format.h"
#include "runtime/text/number_parse.h"

namespace jitawk {
namespace {

// Takes an integer, spelt as awk would print it, from the front of padded text. Returns -1 if there is none.
[[gnu::always_inline]] inline int64_t take_integer(std::string_view& text) {
    const uint64_t others = find_non_digits(load_digits(text.data(), 8));
    size_t count = std::min(static_cast<size_t>(std::countr_zero(others)) / 8, text.size());
    if (count == 0 || (count > 1 && text.front() == '0')) return -1;
    int64_t number = combine_digits(load_digits(text.data(), count));
    while (count >= 8 && count < text.size() && is_digit(text[count]) && number < Key::kIntegerLimit) {
        number = number * 10 + (text[count++] - '0');
    }
    text.remove_prefix(count);
    return number;
}

// Likewise with a sign. Returns a number that fits no key if there is none.
[[gnu::always_inline]] inline int64_t take_signed(std::string_view& text) {
    const bool is_negative = text.starts_with('-');
    text.remove_prefix(is_negative ? 1 : 0);
    const int64_t magnitude = take_integer(text);
    if (magnitude < (is_negative ? 1 : 0)) return Key::kIntegerLimit;
    return is_negative ? -magnitude : magnitude;
}

}  // namespace

Key Key::of_possible_number(std::string_view text) {
    if (text.size() - 1 < 8 && text.front() != '0') {
        const uint64_t digits = load_digits(text.data(), text.size());
        if (find_non_digits(digits) == 0) return integer(combine_digits(digits));
    }
    if (!may_spell_numbers(load<ByteLane>(text.data()), text.size())) return of_other_text(text);
    std::string_view rest = text;
    const int64_t first = take_signed(rest);
    if (rest.empty() && fits_signed(first)) return of_signed(first);
    if (fits_pair(first) && rest.front() == kPairSeparator) {
        rest.remove_prefix(1);
        const int64_t second = take_signed(rest);
        if (rest.empty() && fits_pair(second)) return pair(first, second);
    }
    return of_other_text(text);
}

uint32_t Key::hash_text(std::string_view text, uint64_t seed) {
    checks::count(checks::Work::Scanned, text.size());
    return static_cast<uint32_t>(XXH3_64bits_withSeed(text.data(), text.size(), seed));
}

bool Key::are_same_long_text(std::string_view first, std::string_view second) {
    if (first.size() > 2 * kLaneBytes) return first == second;
    const auto differ = [&](size_t offset) {
        return load<ByteLane>(first.data() + offset) != load<ByteLane>(second.data() + offset);
    };
    return lane_mask(differ(0) | differ(first.size() - kLaneBytes)) == 0;
}

Text Key::to_text(Buffer& scratch) const {
    scratch.clear();
    if (form() == kLong) return Text::view_of(long_text());
    switch (form()) {
    case kInteger:
    case kNegative: append_integer(scratch, static_cast<int64_t>(low)); break;
    case kPair:
        append_integer(scratch, static_cast<int32_t>(low >> 32));
        scratch.append(kPairSeparator);
        append_integer(scratch, static_cast<int32_t>(low));
        break;
    default: std::memcpy(scratch.prepare(sizeof *this), this, sizeof *this); scratch.truncate(form());
    }
    return Text::view_of(scratch.view()).with_ascii_bit(form() > kLongestShort ? Value::kAsciiBit : 0);
}

}  // namespace jitawk
