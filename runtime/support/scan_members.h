// For each instruction set, its way to test 64 bytes against a ByteClass, and to pack bytes together.
#pragma once

#include "runtime/support/scan_chunk.h"
#include "runtime/support/scan_classes.h"

namespace jitawk::chunks {

// pack() writes the bytes that `kept` names, with `byte` for those that `replaced` names, and returns the end.
struct ByLookups {
    KERNEL static Mask members(const char* source, const ByteClass& set) {
        Bytes rows;
        Bytes bits;
        for (size_t index = 0; index < kWidth; ++index) {
            const auto byte = static_cast<uint8_t>(source[index]);
            rows[index] = set.rows()[byte % ByteClass::kRows];
            bits[index] = static_cast<uint8_t>(1U << byte / ByteClass::kRows);
        }
        return Chunk::to_mask((rows & bits) != 0);
    }

    KERNEL static char* pack(const char* source, Mask kept, Mask replaced, char byte, char* target) {
        std::array<char, kWidth> bytes;
        std::memcpy(bytes.data(), source, kWidth);
        for (; replaced != 0; replaced &= replaced - 1) bytes[static_cast<size_t>(std::countr_zero(replaced))] = byte;
        if ((kept & (kept + 1)) == 0) {
            std::memcpy(target, bytes.data(), kWidth);
            return target + std::countr_one(kept);
        }
        for (; kept != 0; kept &= kept - 1) *target++ = bytes[static_cast<size_t>(std::countr_zero(kept))];
        return target;
    }
};

// For each byte, a word with a whole byte set for each of its bits.
inline constexpr auto kSpreadBits = [] {
    std::array<uint64_t, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte) {
        for (size_t bit = 0; bit < 8; ++bit) table[byte] |= (byte >> bit & 1) * 0xff << 8 * bit;
    }
    return table;
}();

// Eight bytes at a time, by the shuffle that a table has for their part of the mask.
template <typename Way>
KERNEL char* pack_by_words(const char* source, Mask kept, Mask replaced, char byte, char* target) {
    if ((kept & (kept + 1)) == 0) return ByLookups::pack(source, kept, replaced, byte, target);
    const uint64_t fill = in_every_byte(static_cast<uint8_t>(byte));
#pragma unroll
    for (size_t start = 0; start < kWidth; start += 8, kept >>= 8, replaced >>= 8) {
        const uint64_t chosen = kSpreadBits[replaced & 0xff];
        const uint64_t word = (load<uint64_t>(source + start) & ~chosen) | (fill & chosen);
        Way::store_shuffled(word, kBitPositions<false>[kept & 0xff].data(), target);
        target += std::popcount(kept & 0xff);
    }
    return target;
}

#if defined(__x86_64__)
struct ByShuffles {
    [[AVX2]] static Mask half(const char* source, const ByteClass& set) {
        const __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(source));
        const __m256i nibbles = _mm256_and_si256(bytes, _mm256_set1_epi8(15));
        const __m256i early = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load<__m128i>(set.rows())), nibbles);
        const __m256i late = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(load<__m128i>(set.rows() + 16)), nibbles);
        const __m256i rows = _mm256_blendv_epi8(early, late, _mm256_slli_epi16(bytes, 3));
        const __m256i bits = _mm256_shuffle_epi8(_mm256_set1_epi64x(kEachBit),
                                                 _mm256_and_si256(_mm256_srli_epi16(bytes, 5), _mm256_set1_epi8(7)));
        return static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_and_si256(rows, bits), bits)));
    }
    [[AVX2]] static Mask members(const char* source, const ByteClass& set) {
        return half(source, set) | half(source + kWidth / 2, set) << kWidth / 2;
    }

    [[AVX2]] static Mask in_common_bucket(const char* source, const Probes& probes) {
        Mask mask = 0;
        for (size_t start = 0; start < kWidth; start += kWidth / 2) {
            __m256i common = _mm256_set1_epi8(-1);
#pragma unroll
            for (size_t index = 0; index < Probes::kCount; ++index) {
                const __m256i bytes =
                    _mm256_loadu_si256(reinterpret_cast<const __m256i*>(source + start + probes.distances[index]));
                const __m256i low = _mm256_broadcastsi128_si256(load<__m128i>(&probes.buckets[index].by_low_nibble));
                const __m256i high = _mm256_broadcastsi128_si256(load<__m128i>(&probes.buckets[index].by_high_nibble));
                common &= _mm256_shuffle_epi8(low, bytes & _mm256_set1_epi8(15)) &
                          _mm256_shuffle_epi8(high, _mm256_srli_epi16(bytes, 4) & _mm256_set1_epi8(15));
            }
            const auto in_none = static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(common, __m256i{})));
            mask |= Mask{~in_none} << start;
        }
        return mask;
    }

    [[AVX2]] static void store_shuffled(uint64_t word, const uint8_t* positions, char* target) {
        _mm_storeu_si64(target,
                        _mm_shuffle_epi8(_mm_cvtsi64_si128(static_cast<int64_t>(word)), _mm_loadu_si64(positions)));
    }
    [[AVX2, gnu::flatten]] static char* pack(const char* source, Mask kept, Mask replaced, char byte, char* target) {
        return pack_by_words<ByShuffles>(source, kept, replaced, byte, target);
    }
};

struct ByPermutes {
    // Both tables repeat, so the bits of an index that they ignore need no clearing.
    [[AVX512]] static Mask members(const char* source, const ByteClass& set) {
        const __m512i bytes = _mm512_loadu_si512(source);
        const __m512i rows = _mm512_broadcast_i64x4(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(set.rows())));
        const __m512i bits = _mm512_permutexvar_epi8(_mm512_srli_epi16(bytes, 5), _mm512_set1_epi64(kEachBit));
        return _mm512_test_epi8_mask(_mm512_permutexvar_epi8(bytes, rows), bits);
    }

    [[AVX512]] static Mask in_common_bucket(const char* source, const Probes& probes) {
        __m512i common = _mm512_set1_epi8(-1);
#pragma unroll
        for (size_t index = 0; index < Probes::kCount; ++index) {
            const __m512i bytes = _mm512_loadu_si512(source + probes.distances[index]);
            const __m512i low = _mm512_broadcast_i32x4(load<__m128i>(&probes.buckets[index].by_low_nibble));
            const __m512i high = _mm512_broadcast_i32x4(load<__m128i>(&probes.buckets[index].by_high_nibble));
            common &= _mm512_permutexvar_epi8(bytes, low) & _mm512_permutexvar_epi8(_mm512_srli_epi16(bytes, 4), high);
        }
        return _mm512_test_epi8_mask(common, common);
    }

    [[AVX512]] static char* pack(const char* source, Mask kept, Mask replaced, char byte, char* target) {
        const __m512i bytes = _mm512_mask_set1_epi8(_mm512_loadu_si512(source), replaced, byte);
        _mm512_storeu_si512(target, _mm512_mask_compress_epi8(bytes, kept, bytes));
        return target + std::popcount(kept);
    }
};
#else
// NEON looks up sixteen bytes at a time, in a table of one or two vectors.
struct ByTables {
    template <typename Test>
    KERNEL static Mask in_each_lane(const char* source, Test test) {
        return Chunk::to_mask(Lanes{test(source), test(source + kLaneBytes), test(source + 2 * kLaneBytes),
                                    test(source + 3 * kLaneBytes)});
    }

    KERNEL static Mask members(const char* source, const ByteClass& set) {
        const uint8x16x2_t rows = vld1q_u8_x2(set.rows());
        const uint8x16_t bits = vreinterpretq_u8_s64(vdupq_n_s64(kEachBit));
        return in_each_lane(source, [&](const char* lane) {
            const auto bytes = load<uint8x16_t>(lane);
            return vtstq_u8(vqtbl2q_u8(rows, bytes & 31), vqtbl1q_u8(bits, bytes >> 5));
        });
    }

    KERNEL static Mask in_common_bucket(const char* source, const Probes& probes) {
        return in_each_lane(source, [&](const char* lane) {
            uint8x16_t common = vdupq_n_u8(0xff);
#pragma unroll
            for (size_t index = 0; index < Probes::kCount; ++index) {
                const auto bytes = load<uint8x16_t>(lane + probes.distances[index]);
                common &= vqtbl1q_u8(load<uint8x16_t>(&probes.buckets[index].by_low_nibble), bytes & 15) &
                          vqtbl1q_u8(load<uint8x16_t>(&probes.buckets[index].by_high_nibble), bytes >> 4);
            }
            return vtstq_u8(common, common);
        });
    }

    KERNEL static void store_shuffled(uint64_t word, const uint8_t* positions, char* target) {
        vst1_u8(reinterpret_cast<uint8_t*>(target), vtbl1_u8(vcreate_u8(word), vld1_u8(positions)));
    }
    KERNEL static char* pack(const char* source, Mask kept, Mask replaced, char byte, char* target) {
        return pack_by_words<ByTables>(source, kept, replaced, byte, target);
    }
};
#endif

}  // namespace jitawk::chunks
