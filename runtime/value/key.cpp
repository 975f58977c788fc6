#include "runtime/value/key.h"

#include "runtime/support/lane.h"
#include "runtime/support/strings.h"
#include "runtime/text/number_format.h"
#include "runtime/text/number_parse.h"

namespace jitawk {
namespace {

// Takes an integer, spelt as awk would print it, from the front of padded text. Returns -1 if there is none.
int64_t take_integer(std::string_view& text) {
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

}  // namespace

Key Key::of_possible_number(std::string_view text) {
    // Dates, addresses and longer lists of subscripts have several bytes that are no digits.
    const uint32_t others =
        lane_mask(load<ByteLane>(text.data()) - '0' > 9) & ((1U << std::min(text.size(), kLaneBytes)) - 1);
    if ((others & (others - 1)) != 0) return of_other_text(text);
    std::string_view rest = text;
    if (rest.starts_with('-')) {
        rest.remove_prefix(1);
        const int64_t magnitude = take_integer(rest);
        return rest.empty() && magnitude > 0 && fits_integer(magnitude) ? of_signed(-magnitude) : of_other_text(text);
    }
    const int64_t first = take_integer(rest);
    if (rest.empty() && fits_integer(first)) return integer(first);
    if (fits_pair(first) && rest.front() == kPairSeparator) {
        rest.remove_prefix(1);
        const int64_t second = take_integer(rest);
        if (rest.empty() && fits_pair(second)) return pair(first, second);
    }
    return of_other_text(text);
}

Text Key::to_text(Buffer& scratch) const {
    scratch.clear();
    if (form() == kLong) return Text::view_of(long_text());
    switch (form()) {
    case kInteger:
    case kNegative: append_integer(scratch, static_cast<int64_t>(low)); break;
    case kPair:
        append_integer(scratch, static_cast<int64_t>(low >> 32));
        scratch.append(kPairSeparator);
        append_integer(scratch, static_cast<uint32_t>(low));
        break;
    default: std::memcpy(scratch.prepare(sizeof *this), this, sizeof *this); scratch.truncate(form());
    }
    return Text::view_of(scratch.view()).with_ascii_bit(form() > kLongestShort ? Value::kAsciiBit : 0);
}

}  // namespace jitawk
