#include "runtime/state/columns.h"
#include "runtime/support/scan_chunk.h"
#include "runtime/value/numeral.h"

namespace jitawk {
namespace {

// Four fields, eight bytes of each.
using Quads = uint64_t __attribute__((vector_size(32)));
using QuadBytes = uint8_t __attribute__((vector_size(32)));
using QuadPairs = uint16_t __attribute__((vector_size(32)));
using QuadHalves = uint32_t __attribute__((vector_size(32)));
using QuadNumbers = double __attribute__((vector_size(32)));

// Passing or returning these by value would depend on the instruction set, so they go by reference.
#define AS(Vector, value) __builtin_bit_cast(Vector, value)

// As combine_digits(). A small integer in the low bits of 2^52 is that much more than it.
KERNEL void to_numbers(const Quads& digits, QuadNumbers& numbers) {
    const QuadPairs pairs = AS(QuadPairs, digits) * (1 + (10 << 8)) >> 8;
    const auto fours = AS(Quads, AS(QuadHalves, pairs) * (1 + (100 << 16)) >> 16);
    numbers = AS(QuadNumbers, ((fours & 0xffff) * 10000 + (fours >> 32)) | std::bit_cast<uint64_t>(0x1p52)) - 0x1p52;
}

// As parse_short_number() and NumeralLayout. It is given the bytes after any sign, and twice each whole size, plus one
// for a sign. Those become numbers that are still to be divided by the scales, and tags or zero.
KERNEL void parse_four(Quads& texts, Quads& sizes, QuadNumbers& scales) {
    const Quads minus = sizes & 1;
    sizes >>= 1;
    const Quads unsigned_sizes = sizes - minus;
    const Quads digits = AS(Quads, AS(QuadBytes, texts) - '0') << ((64 - 8 * unsigned_sizes) & 63);
    const auto points = AS(Quads, AS(QuadBytes, digits) == static_cast<uint8_t>('.' - '0'));
    const Quads point = points & in_every_byte(1);
    const auto has_no_point = AS(Quads, point == 0);
    const Quads whole_part = (point - 1) & ~has_no_point;

    const Quads digit_count = unsigned_sizes - 1 - has_no_point;
    const Quads faults = (AS(Quads, AS(QuadBytes, digits) > 9) & ~points) | (point & (point - 1)) |
                         ((unsigned_sizes - 1) | (digit_count - 1)) >> 3;
    Quads decimals = ~(whole_part | has_no_point) & in_every_byte(1);  // With the point.
    decimals += decimals >> 32;
    decimals += decimals >> 16;
    decimals = (decimals + (decimals >> 8)) & 0xff;

    QuadNumbers numbers;
    to_numbers((digits & ~(whole_part | points)) | (digits & whole_part) << 8, numbers);
    to_numbers(point | has_no_point << 63 >> 7, scales);
    texts = AS(Quads, numbers) | minus << 63;
    sizes = ((sizes - decimals) << NumeralLayout::kPointShift | sizes << Value::kSizeShift |
             static_cast<uint64_t>(Kind::Numeral)) &
            AS(Quads, faults == 0);
}

#undef AS

KERNEL void parse_column(const ComingFields& fields, uint64_t* numbers, uint64_t* tags) {
    fields.for_each([&](size_t record, const char* text, size_t size) {
        const size_t minus = *text == '-' ? 1 : 0;
        numbers[record] = load<uint64_t>(text + minus);
        tags[record] = 2 * size + minus;
    });
    const size_t count = fields.count();
    std::array<QuadNumbers, FieldIndex::kMostRecords / 4> scales;
    for (size_t first = 0; first < count; first += 4) {
        Quads texts;
        Quads sizes;
        std::memcpy(&texts, numbers + first, sizeof texts);
        std::memcpy(&sizes, tags + first, sizeof sizes);
        parse_four(texts, sizes, scales[first / 4]);
        std::memcpy(numbers + first, &texts, sizeof texts);
        std::memcpy(tags + first, &sizes, sizeof sizes);
    }
    // A loop of its own, or each division would hold up the next four.
    for (size_t first = 0; first < count; first += 4) {
        QuadNumbers quotients;
        std::memcpy(&quotients, numbers + first, sizeof quotients);
        quotients /= scales[first / 4];
        std::memcpy(numbers + first, &quotients, sizeof quotients);
    }
}

}  // namespace

void NumberColumn::fill(const Scanner& scanner, const ComingFields& fields) {
    checks::took(Optimisation::NumberColumns);
    chunks::run_as_widely_as(scanner, [&] { parse_column(fields, numbers_.data(), tags_.data()); });
}

}  // namespace jitawk
