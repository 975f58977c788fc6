#include "runtime/array/key.h"

#include "runtime/support/strings.h"
#include "runtime/value/number_format.h"
#include "runtime/value/number_parse.h"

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

Key Key::of_leading_digit(std::string_view text) {
    std::string_view rest = text;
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
    switch (form()) {
    case kLong: return Text::view_of(long_text());
    case kInteger: append_integer(scratch, static_cast<int64_t>(low)); break;
    case kPair:
        append_integer(scratch, static_cast<int64_t>(low >> 32));
        scratch.append(kPairSeparator);
        append_integer(scratch, static_cast<uint32_t>(low));
        break;
    default: std::memcpy(scratch.prepare(sizeof *this), this, sizeof *this); scratch.truncate(form());
    }
    return Text::view_of(scratch.view());
}

}  // namespace jitawk
