// What the vector scans share: 64 bytes as a bit mask, a mask as offsets, and a wrapper for each instruction set.
// The kernels use the compiler's portable vectors where they can, and are inlined into the wrappers.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "runtime/support/memory.h"
#include "runtime/support/scan.h"

#if defined(__x86_64__)
#include <immintrin.h>
#else
#include <arm_neon.h>
#endif

namespace jitawk::chunks {

inline constexpr size_t kWidth = 64;
using Bytes = uint8_t __attribute__((vector_size(kWidth)));
using Flags = bool __attribute__((ext_vector_type(kWidth)));
using Mask = uint64_t;
using Lanes = std::array<ByteLane, kWidth / kLaneBytes>;

inline constexpr auto kEachBit = static_cast<int64_t>(0x8040'2010'0804'0201);

#define KERNEL [[gnu::always_inline]] inline

struct Chunk {
    Bytes bytes;

    KERNEL explicit Chunk(const char* source) { std::memcpy(&bytes, source, kWidth); }

    template <typename Compared>
    KERNEL static Mask to_mask(const Compared& compared) {
#if defined(__x86_64__)
        return __builtin_bit_cast(Mask, __builtin_convertvector(compared, Flags));
#else
        // NEON has no instruction for this. Each byte keeps its own bit, and three rounds of adding neighbours gather
        // them.
        const auto lanes = __builtin_bit_cast(Lanes, compared);
        const uint8x16_t bits = vreinterpretq_u8_s64(vdupq_n_s64(kEachBit));
        const uint8x16_t sums =
            vpaddq_u8(vpaddq_u8(lanes[0] & bits, lanes[1] & bits), vpaddq_u8(lanes[2] & bits, lanes[3] & bits));
        return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
#endif
    }
    KERNEL Mask equal(char byte) const { return to_mask(bytes == static_cast<uint8_t>(byte)); }
    KERNEL Mask non_ascii() const { return to_mask(bytes >= 0x80); }
};

KERNEL Mask first_bits(size_t count) { return count >= kWidth ? ~Mask{0} : (Mask{1} << count) - 1; }

// For each byte of a mask, the positions of its bits; with Pairs, each is followed by one more.
template <bool Pairs>
inline constexpr auto kBitPositions = [] {
    std::array<std::array<uint8_t, Pairs ? 16 : 8>, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte) {
        for (size_t bit = 0, count = 0; bit < 8; ++bit) {
            for (size_t step = 0; step < (Pairs ? 2 : 1) && (byte >> bit & 1) != 0; ++step)
                table[byte][count++] = static_cast<uint8_t>(bit + step);
        }
    }
    return table;
}();

// The ways to turn a mask into offsets. Each writes `base` plus the position of every set bit, and
// with Pairs that and one more; it returns the end, and may write some junk past it, since that is
// cheaper than a mispredicted loop exit. It may stop after `most` offsets, and returns no more.
struct BitByBit {
    template <unsigned Group, bool Pairs>
    KERNEL static uint32_t* write(Mask mask, size_t base, uint32_t* offsets, size_t most = ~size_t{0}) {
        static_assert(std::endian::native == std::endian::little);
        constexpr size_t kStep = Pairs ? 2 : 1;
        uint32_t* const end = offsets + std::min(kStep * static_cast<size_t>(std::popcount(mask)), most);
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
    [[AVX512]] static uint32_t* write(Mask mask, size_t base, uint32_t* offsets, size_t most = ~size_t{0}) {
        using Words = uint32_t __attribute__((vector_size(kWidth)));
        constexpr Words kLanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
        const __m512i positions = _mm512_maskz_compress_epi8(mask, kLanes * 0x0404'0404 + 0x0302'0100);
        const Words addend = (Pairs ? kLanes & 1 : Words{}) + static_cast<uint32_t>(base);
        Words chosen = Pairs ? kLanes / 2 : kLanes;
        uint32_t* const end = offsets + std::min((Pairs ? 2 : 1) * static_cast<size_t>(std::popcount(mask)), most);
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

#define DEFINE_INSTRUCTION_SET(Name, ...)                                                                       \
    template <auto Kernel>                                                                                      \
    struct Name;                                                                                                \
    template <typename Result, typename... Arguments, Result Kernel(Arguments...)>                              \
    struct Name<Kernel> {                                                                                       \
        [[gnu::flatten]] __VA_ARGS__ static Result run(Arguments... arguments) { return Kernel(arguments...); } \
    }

DEFINE_INSTRUCTION_SET(Baseline);
#if defined(__x86_64__)
#define AVX2 gnu::target("avx2,bmi,bmi2,popcnt,pclmul")
DEFINE_INSTRUCTION_SET(Avx2, [[AVX2]]);
DEFINE_INSTRUCTION_SET(Avx512, [[AVX512]]);
#endif

template <typename Work>
[[gnu::flatten]] KERNEL void call_in_line(const Work& work) {
    work();
}

// Calls `work`, built for AVX2 if the scanner uses that or more. What it calls must be inlined to gain.
template <typename Work>
void run_as_widely_as([[maybe_unused]] const Scanner& scanner, const Work& work) {
#if defined(__x86_64__)
    if (scanner.name.starts_with("AVX")) return Avx2<call_in_line<Work>>::run(work);
#endif
    work();
}

}  // namespace jitawk::chunks
