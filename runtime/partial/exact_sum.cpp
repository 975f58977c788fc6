#include "runtime/partial/exact_sum.h"

#include <algorithm>
#include <cmath>

namespace jitawk {
namespace {

constexpr int kLeastExponent = -1074;
constexpr unsigned kFractionBits = 52;

enum SumForm : uint8_t { kWholeSum, kTwoReals, kTwoRealsAndWide, kOneReal };

}  // namespace

void ExactSum::Wide::add_at(size_t place, uint64_t amount) {
    for (; amount != 0 && place < words.size(); ++place)
        amount = __builtin_add_overflow(words[place], amount, &words[place]) ? 1 : 0;
}

void ExactSum::Wide::subtract_at(size_t place, uint64_t amount) {
    for (; amount != 0 && place < words.size(); ++place)
        amount = __builtin_sub_overflow(words[place], amount, &words[place]) ? 1 : 0;
}

void ExactSum::Wide::add(double addend) {
    if (!std::isfinite(addend)) {
        if (!std::isnan(not_finite)) not_finite += addend;
        return;
    }
    const auto bits = std::bit_cast<uint64_t>(std::abs(addend));
    const uint64_t shift = std::max<uint64_t>(bits >> kFractionBits, 1) - 1;
    const __uint128_t amount = __uint128_t{bits - (shift << kFractionBits)} << shift % 64;
    const auto change = addend < 0 ? &Wide::subtract_at : &Wide::add_at;
    (this->*change)(shift / 64, static_cast<uint64_t>(amount));
    (this->*change)(shift / 64 + 1, static_cast<uint64_t>(amount >> 64));
}

// The top two words have over 64 bits of it, so the lowest of theirs can stand for all the rest in rounding.
double ExactSum::Wide::rounded() const {
    if (not_finite != 0) return not_finite;
    if (words.back() >> 63 != 0) {
        Wide negated;
        for (size_t place = 0; place < words.size(); ++place) negated.subtract_at(place, words[place]);
        negated.words.back() &= ~uint64_t{0} >> 1;
        return -negated.rounded();
    }
    size_t top = words.size() - 1;
    while (top > 1 && words[top] == 0) --top;
    const bool has_more = std::any_of(words.begin(), words.begin() + top - 1, [](uint64_t word) { return word != 0; });
    const __uint128_t leading = __uint128_t{words[top]} << 64 | words[top - 1] | (has_more ? 1 : 0);
    return std::ldexp(static_cast<double>(leading), static_cast<int>(64 * (top - 1)) + kLeastExponent);
}

ExactSum::Wide& ExactSum::wide() {
    if (!wide_) wide_ = std::make_unique<Wide>();
    return *wide_;
}

void ExactSum::add(const ExactSum& other) {
    add(other.short_.high);
    if (other.short_.low != 0) add(other.short_.low);
    if (!other.wide_) return;
    wide().add(other.wide_->not_finite);
    for (size_t place = 0; place < wide_->words.size(); ++place) wide_->add_at(place, other.wide_->words[place]);
}

double ExactSum::rounded() const {
    if (!wide_) return short_.low == 0 ? short_.high : short_.high + short_.low;
    Wide total = *wide_;
    total.add(short_.high);
    total.add(short_.low);
    return total.rounded();
}

void ExactSum::write(WireWriter& wire) const {
    const auto [high, low] = short_;
    const bool is_whole =
        !std::signbit(high) && high < 0x1p53 && static_cast<double>(static_cast<int64_t>(high)) == high;
    const SumForm form = wide_ ? kTwoRealsAndWide : low != 0 ? kTwoReals : is_whole ? kWholeSum : kOneReal;
    wire.number(form);
    if (form == kWholeSum) return wire.number(static_cast<uint64_t>(high));
    wire.real(high);
    if (form != kOneReal) wire.real(low);
    if (!wide_) return;
    wire.real(wide_->not_finite);
    for (const uint64_t word : wide_->words) wire.word(word);
}

void ExactSum::read(WireReader& wire) {
    const uint64_t form = wire.number(kOneReal);
    short_.high = form == kWholeSum ? static_cast<double>(wire.number()) : wire.real();
    short_.low = form == kWholeSum || form == kOneReal ? 0 : wire.real();
    if (form != kTwoRealsAndWide) return;
    wide().not_finite = wire.real();
    for (uint64_t& word : wide_->words) word = wire.word();
}

}  // namespace jitawk
