#include "runtime/value/numeral.h"

#include <cmath>

#include "runtime/text/number_parse.h"

namespace jitawk {

void append_numeral(Buffer& target, Value numeral) {
    const NumeralLayout layout = NumeralLayout::of(numeral);
    const double number = numeral.as_number();
    // The product is within a quarter of the whole number that the digits spell.
    const double over_whole = std::abs(number) * kPowersOfTen[layout.decimals()] + 0.5;
    auto digits = static_cast<uint64_t>(static_cast<int64_t>(over_whole));
    char* const text = target.prepare(layout.size);
    for (size_t place = layout.size; place-- > 0;)
        text[place] = place == layout.point ? '.' : static_cast<char>('0' + std::exchange(digits, digits / 10) % 10);
    if (std::signbit(number)) *text = '-';
    target.commit(text + layout.size);
}

}  // namespace jitawk
