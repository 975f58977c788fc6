// Every scan turns 64 bytes into a bit mask with vector compares, then works on the mask.
// The kernels use the compiler's portable vectors and are inlined into one wrapper per instruction set.
#include <bit>

#include "runtime/support/memory.h"
#include "runtime/support/scan.h"

#if defined(__x86_64__)
#include <immintrin.h>
// glibc has already asked the CPU; asking again costs tens of microseconds in a virtual machine.
#define _Bool bool  // NOLINT(bugprone-reserved-identifier): the header is written for C.
#include <sys/platform/x86.h>
#endif

namespace jitawk {
namespace {

constexpr size_t kWidth = 64;
using Bytes = uint8_t __attribute__((vector_size(kWidth)));
using Flags = bool __attribute__((ext_vector_type(kWidth)));
using Mask = uint64_t;

#define KERNEL [[gnu::always_inline]] inline

struct Chunk {
    Bytes bytes;

    KERNEL explicit Chunk(const char* source) { std::memcpy(&bytes, source, kWidth); }

    template <typename Compared>
    KERNEL static Mask to_mask(const Compared& compared) {
        return __builtin_bit_cast(Mask, __builtin_convertvector(compared, Flags));
    }
    KERNEL Mask equal(char byte) const { return to_mask(bytes == static_cast<uint8_t>(byte)); }
    KERNEL Mask non_ascii() const { return to_mask(bytes >= 0x80); }
    KERNEL Mask within(const ByteRanges& set) const {
        Mask mask = 0;
        for (size_t index = 0; index < set.count; ++index) mask |= to_mask(bytes - set.low[index] <= set.width[index]);
        return mask;
    }
};

KERNEL Mask first_bits(size_t count) { return count >= kWidth ? ~Mask{0} : (Mask{1} << count) - 1; }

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

// The ways to turn a mask into offsets. Each writes `base` plus the position of every set bit, and
// with Pairs that and one more; it returns the end, and may write some junk past it, since that is
// cheaper than a mispredicted loop exit.
struct BitByBit {
    template <unsigned Group, bool Pairs>
    KERNEL static uint32_t* write(Mask mask, size_t base, uint32_t* offsets) {
        static_assert(std::endian::native == std::endian::little);
        constexpr size_t kStep = Pairs ? 2 : 1;
        uint32_t* const end = offsets + kStep * static_cast<size_t>(std::popcount(mask));
        do {
#pragma unroll
            for (size_t index = 0; index < Group; ++index, mask &= mask - 1) {
                uint64_t offset = base + static_cast<size_t>(std::countr_zero(mask));
                asm("" : "+r"(offset));  // Gathering the results into vectors is slower than storing them.
                if (Pairs) offset = offset * 0x1'0000'0001 + 0x1'0000'0000;
                std::memcpy(offsets + kStep * index, &offset, kStep * sizeof *offsets);
            }
            offsets += kStep * Group;
        } while (offsets < end);
        return end;
    }
};

#if defined(__x86_64__)
#define AVX512 gnu::target("avx512bw,avx512vbmi,avx512vbmi2,bmi,bmi2,popcnt,pclmul"), clang::min_vector_width(512)

// Packs the positions with one instruction, and stores sixteen offsets at a time.
struct Compressing {
    template <unsigned Group, bool Pairs>
    [[AVX512]] static uint32_t* write(Mask mask, size_t base, uint32_t* offsets) {
        using Words = uint32_t __attribute__((vector_size(kWidth)));
        constexpr Words kLanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
        const __m512i positions = _mm512_maskz_compress_epi8(mask, kLanes * 0x0404'0404 + 0x0302'0100);
        const Words addend = (Pairs ? kLanes & 1 : Words{}) + static_cast<uint32_t>(base);
        Words chosen = Pairs ? kLanes / 2 : kLanes;
        uint32_t* const end = offsets + (Pairs ? 2 : 1) * static_cast<size_t>(std::popcount(mask));
        do {
            const Words widened = _mm512_maskz_permutexvar_epi8(0x1111'1111'1111'1111, chosen, positions);
            _mm512_storeu_si512(offsets, widened + addend);
            chosen += Pairs ? 8 : 16;
            offsets += 16;
        } while (offsets < end);
        return end;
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

template <typename Offsets>
KERNEL ScanResult find_runs(std::string_view text, const ByteRanges& set, uint32_t limit, uint32_t* bounds) {
    Mask non_ascii = 0;
    const auto select = [&](const Chunk& chunk, Mask valid) {
        non_ascii |= chunk.non_ascii() & valid;
        return chunk.within(set);
    };
    ScanResult result = list_runs<Offsets>(text, select, limit, bounds);
    result.needs_care = non_ascii != 0;
    return result;
}

// The first offset below `count` whose bit select(address) sets, or `otherwise`.
template <typename Select>
KERNEL size_t find_first(const char* text, size_t count, size_t otherwise, Select select) {
    for (size_t start = 0; start < count; start += kWidth) {
        if (const Mask found = select(text + start) & first_bits(count - start)) {
            return start + static_cast<size_t>(std::countr_zero(found));
        }
    }
    return otherwise;
}

KERNEL size_t find_fingerprint(std::string_view text, const Fingerprint& fingerprint) {
    if (text.size() <= fingerprint.second_offset) return text.size();
    const size_t count = text.size() - fingerprint.second_offset;
    const ByteRanges& first = fingerprint.first;
    const ByteRanges& second = fingerprint.second;
    // Most are two plain bytes, which need no loop over ranges.
    if (first.count == 1 && second.count == 1 && (first.width[0] | second.width[0]) == 0) {
        return find_first(text.data(), count, text.size(), [&](const char* start) {
            return Chunk(start + fingerprint.first_offset).equal(static_cast<char>(first.low[0])) &
                   Chunk(start + fingerprint.second_offset).equal(static_cast<char>(second.low[0]));
        });
    }
    return find_first(text.data(), count, text.size(), [&](const char* start) {
        return Chunk(start + fingerprint.first_offset).within(first) &
               Chunk(start + fingerprint.second_offset).within(second);
    });
}

KERNEL size_t find_non_ascii(std::string_view text) {
    return find_first(text.data(), text.size(), text.size(),
                      [](const char* start) { return Chunk(start).non_ascii(); });
}

KERNEL size_t count_byte(std::string_view text, char byte) {
    size_t count = 0;
    for (; text.size() >= kWidth; text.remove_prefix(kWidth))
        count += static_cast<size_t>(std::popcount(Chunk(text.data()).equal(byte)));
    return count + static_cast<size_t>(std::popcount(Chunk(text.data()).equal(byte) & first_bits(text.size())));
}

#define DEFINE_INSTRUCTION_SET(Name, ...)                                                                       \
    template <auto Kernel>                                                                                      \
    struct Name;                                                                                                \
    template <typename Result, typename... Arguments, Result Kernel(Arguments...)>                              \
    struct Name<Kernel> {                                                                                       \
        [[gnu::flatten]] __VA_ARGS__ static Result run(Arguments... arguments) { return Kernel(arguments...); } \
    }

template <template <auto> typename Built, typename Offsets, typename Parity>
constexpr Scanner make_scanner(std::string_view name) {
    return {name,
            Built<index_byte>::run,
            Built<index_csv_records<Parity>>::run,
            Built<split_blanks<Offsets>>::run,
            Built<split_byte<Offsets>>::run,
            Built<split_csv<Offsets, Parity>>::run,
            Built<find_runs<Offsets>>::run,
            Built<find_fingerprint>::run,
            Built<find_non_ascii>::run,
            Built<count_byte>::run};
}

DEFINE_INSTRUCTION_SET(Baseline);
constexpr Scanner kBaseline = make_scanner<Baseline, BitByBit, ParityByShifts>("baseline");

#if defined(__x86_64__)
DEFINE_INSTRUCTION_SET(Avx2, [[gnu::target("avx2,bmi,bmi2,popcnt,pclmul")]]);
DEFINE_INSTRUCTION_SET(Avx512, [[AVX512]]);
constexpr Scanner kAvx2 = make_scanner<Avx2, BitByBit, ParityByProduct>("AVX2");
constexpr Scanner kAvx512 = make_scanner<Avx512, Compressing, ParityByProduct>("AVX-512");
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
