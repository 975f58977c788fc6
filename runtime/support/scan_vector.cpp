// Every scan turns 64 bytes into a bit mask with vector compares, then works on the mask.
#include <algorithm>

#include "runtime/support/scan.h"
#include "runtime/support/scan_chunk.h"
#include "runtime/support/scan_classes.h"

#if defined(__x86_64__)
// glibc has already asked the CPU; asking again costs tens of microseconds in a virtual machine.
#define _Bool bool  // NOLINT(bugprone-reserved-identifier): the header is written for C.
#include <sys/platform/x86.h>
#endif

namespace jitawk {
namespace {

using namespace chunks;

// The ways to make bit n say whether an odd number of bits up to n are set.
struct ParityByShifts {
    KERNEL static Mask running(Mask mask) {
        for (unsigned shift = 1; shift < kWidth; shift *= 2) mask ^= mask << shift;
        return mask;
    }
};

#if defined(__x86_64__)
struct ParityByProduct {
    [[gnu::target("pclmul")]] static Mask running(Mask mask) {
        const __m128i product =
            _mm_clmulepi64_si128(_mm_cvtsi64_si128(static_cast<int64_t>(mask)), _mm_set1_epi8(-1), 0);
        return static_cast<Mask>(_mm_cvtsi128_si64(product));
    }
};
#endif

// Tracks quotes from chunk to chunk.
template <typename Parity>
struct QuoteState {
    Mask carry = 0;
    Mask seen = 0;

    KERNEL Mask inside(Mask quotes) {
        seen |= quotes;
        const Mask result = Parity::running(quotes) ^ carry;
        carry = -(result >> (kWidth - 1));
        return result;
    }
};

template <typename Select>
KERNEL size_t index_selected(std::string_view text, Select select, uint32_t base, uint32_t* offsets) {
    uint32_t* next = offsets;
    const auto index_chunk = [&](size_t start, Mask valid) {
        next = BitByBit::write<2, false>(select(Chunk(text.data() + start), valid) & valid, base + start, next);
    };
    const size_t whole = text.size() / kWidth * kWidth;
    for (size_t start = 0; start < whole; start += kWidth) index_chunk(start, ~Mask{0});
    index_chunk(whole, first_bits(text.size() - whole));
    return static_cast<size_t>(next - offsets);
}

KERNEL size_t index_byte(std::string_view text, char byte, uint32_t base, uint32_t* offsets) {
    checks::took(Optimisation::VectorInput);
    return index_selected(text, [=](const Chunk& chunk, Mask) { return chunk.equal(byte); }, base, offsets);
}

template <typename Parity>
KERNEL size_t index_csv_records(std::string_view text, Quoting& quoting, uint32_t base, uint32_t* offsets) {
    QuoteState<Parity> quotes{quoting.is_open ? ~Mask{0} : 0};
    size_t newline_count = 0;
    const auto select = [&](const Chunk& chunk, Mask valid) {
        const Mask newlines = chunk.equal('\n') & valid;
        newline_count += static_cast<size_t>(std::popcount(newlines));
        return newlines & ~quotes.inside(chunk.equal('"') & valid);
    };
    const size_t count = index_selected(text, select, base, offsets);
    quoting = {quotes.carry != 0, quoting.quoted_newlines + newline_count - count};
    return count;
}

// A run begins or ends wherever a bit differs from the one before it.
template <typename Offsets, typename Select>
KERNEL ScanResult list_runs(std::string_view text, Select select, uint32_t limit, uint32_t* bounds) {
    uint32_t* next = bounds;
    Mask previous = 0;
    for (size_t start = 0;; start += kWidth) {
        const size_t left = text.size() - start;
        const Mask valid = first_bits(left);
        const Mask members = select(Chunk(text.data() + start), valid) & valid;
        next = Offsets::template write<8, false>(members ^ (members << 1 | previous), start, next);
        previous = members >> (kWidth - 1);
        const auto count = static_cast<uint32_t>((next - bounds) / 2);
        if (left < kWidth || count >= limit) return {count, left < kWidth, false};
    }
}

template <typename Offsets, typename Select>
KERNEL ScanResult list_separated(std::string_view text, Select select, uint32_t limit, uint32_t* bounds) {
    bounds[0] = 0;
    uint32_t* next = bounds + 1;
    for (size_t start = 0;; start += kWidth) {
        const size_t left = text.size() - start;
        const Mask valid = first_bits(left);
        // A separator ends one piece and begins the next.
        next = Offsets::template write<4, true>(select(Chunk(text.data() + start), valid) & valid, start, next);
        const auto count = static_cast<size_t>(next - bounds) / 2;
        if (count >= limit) return {static_cast<uint32_t>(count), false, false};
        if (left <= kWidth) {
            *next = static_cast<uint32_t>(text.size());
            return {static_cast<uint32_t>(count + 1), true, false};
        }
    }
}

template <typename Offsets>
KERNEL ScanResult split_blanks(std::string_view text, uint32_t limit, uint32_t* bounds) {
    const auto select = [](const Chunk& chunk, Mask) {
        return ~Chunk::to_mask((chunk.bytes == ' ') | (chunk.bytes - '\t' <= '\n' - '\t'));
    };
    return list_runs<Offsets>(text, select, limit, bounds);
}

template <typename Offsets>
KERNEL ScanResult split_byte(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    return list_separated<Offsets>(
        text, [=](const Chunk& chunk, Mask) { return chunk.equal(separator); }, limit, bounds);
}

template <typename Offsets, typename Parity>
KERNEL ScanResult split_csv(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    QuoteState<Parity> quotes;
    const auto select = [&](const Chunk& chunk, Mask valid) {
        return chunk.equal(separator) & ~quotes.inside(chunk.equal('"') & valid);
    };
    ScanResult result = list_separated<Offsets>(text, select, limit, bounds);
    result.needs_care = quotes.seen != 0;
    return result;
}

KERNEL size_t find_non_ascii(std::string_view text) {
    for (size_t start = 0; start < text.size(); start += kWidth) {
        if (const Mask found = Chunk(text.data() + start).non_ascii())
            return std::min(start + static_cast<size_t>(std::countr_zero(found)), text.size());
    }
    return text.size();
}

KERNEL size_t count_byte(std::string_view text, char byte) {
    size_t count = 0;
    for (; text.size() >= kWidth; text.remove_prefix(kWidth))
        count += static_cast<size_t>(std::popcount(Chunk(text.data()).equal(byte)));
    return count + static_cast<size_t>(std::popcount(Chunk(text.data()).equal(byte) & first_bits(text.size())));
}

template <template <auto> typename Built, typename Offsets, typename Parity>
constexpr Scanner make_scanner(std::string_view name, const ClassScanner& classes) {
    return {name,
            classes,
            Built<index_byte>::run,
            Built<index_csv_records<Parity>>::run,
            Built<split_blanks<Offsets>>::run,
            Built<split_byte<Offsets>>::run,
            Built<split_csv<Offsets, Parity>>::run,
            Built<find_non_ascii>::run,
            Built<count_byte>::run};
}

constexpr Scanner kBaseline = make_scanner<Baseline, BitByBit, ParityByShifts>("baseline", kBaselineClassScanner);

#if defined(__x86_64__)
constexpr Scanner kAvx2 = make_scanner<Avx2, BitByBit, ParityByProduct>("AVX2", kAvx2ClassScanner);
constexpr Scanner kAvx512 = make_scanner<Avx512, Compressing, ParityByProduct>("AVX-512", kAvx512ClassScanner);
#endif

}  // namespace

std::vector<const Scanner*> vector_scanners() {
    std::vector scanners{&kBaseline};
#if defined(__x86_64__)
    if (CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(BMI2) && CPU_FEATURE_ACTIVE(PCLMULQDQ))
        scanners.push_back(&kAvx2);
    // CPUs before VBMI2 slow their clock for 512-bit vectors.
    if (scanners.back() == &kAvx2 && CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(AVX512_VBMI2))
        scanners.push_back(&kAvx512);
#endif
    return scanners;
}

const Scanner& best_scanner() { return *vector_scanners().back(); }

}  // namespace jitawk
