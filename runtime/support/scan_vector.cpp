// Every scan turns 64 bytes into a bit mask with vector compares, then works on the mask.
// The kernels use the compiler's portable vectors and are inlined into one wrapper per instruction set.
#include <bit>

#include "runtime/support/memory.h"
#include "runtime/support/scan.h"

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

// Bit n of the result says whether an odd number of bits up to n are set.
KERNEL Mask running_parity(Mask mask) {
    for (unsigned shift = 1; shift < kWidth; shift *= 2) mask ^= mask << shift;
    return mask;
}

// Calls write(index, bit) for each set bit, and with junk up to a multiple of Group: writing
// blindly is cheaper than a mispredicted loop exit.
template <unsigned Group, typename Write>
KERNEL unsigned for_each_bit(Mask mask, Write write) {
    const auto count = static_cast<unsigned>(std::popcount(mask));
    unsigned done = 0;
    do {
#pragma unroll
        for (unsigned index = 0; index < Group; ++index) {
            uint32_t bit = static_cast<uint32_t>(std::countr_zero(mask));
            asm("" : "+r"(bit));  // Gathering the results into vectors is slower than storing them.
            write(done + index, bit);
            mask &= mask - 1;
        }
        done += Group;
    } while (done < count);
    return count;
}

template <unsigned Group>
KERNEL uint32_t* write_offsets(Mask mask, size_t base, uint32_t* offsets) {
    const auto write = [=](unsigned index, uint32_t bit) { offsets[index] = static_cast<uint32_t>(base) + bit; };
    return offsets + for_each_bit<Group>(mask, write);
}

// Tracks quotes from chunk to chunk.
struct QuoteState {
    Mask carry = 0;
    Mask seen = 0;

    KERNEL Mask inside(Mask quotes) {
        if (quotes == 0) return carry;
        seen |= quotes;
        const Mask result = running_parity(quotes) ^ carry;
        carry = -(result >> (kWidth - 1));
        return result;
    }
};

template <typename Select>
KERNEL size_t index_selected(std::string_view text, Select select, uint32_t base, uint32_t* offsets) {
    uint32_t* next = offsets;
    for (size_t start = 0; start < text.size(); start += kWidth) {
        const Mask valid = first_bits(text.size() - start);
        next = write_offsets<2>(select(Chunk(&text[start]), valid) & valid, base + start, next);
    }
    return static_cast<size_t>(next - offsets);
}

KERNEL size_t index_byte(std::string_view text, char byte, uint32_t base, uint32_t* offsets) {
    return index_selected(text, [=](const Chunk& chunk, Mask) { return chunk.equal(byte); }, base, offsets);
}

KERNEL size_t index_csv_records(std::string_view text, bool& in_quotes, uint32_t base, uint32_t* offsets) {
    QuoteState quotes{in_quotes ? ~Mask{0} : 0};
    const auto select = [&](const Chunk& chunk, Mask valid) {
        return chunk.equal('\n') & ~quotes.inside(chunk.equal('"') & valid);
    };
    const size_t count = index_selected(text, select, base, offsets);
    in_quotes = quotes.carry != 0;
    return count;
}

// A run begins or ends wherever a bit differs from the one before it.
template <typename Select>
KERNEL ScanResult list_runs(std::string_view text, Select select, uint32_t limit, uint32_t* bounds) {
    uint32_t* next = bounds;
    Mask previous = 0;
    for (size_t start = 0;; start += kWidth) {
        const size_t left = text.size() - start;
        const Mask valid = first_bits(left);
        const Mask members = select(Chunk(text.data() + start), valid) & valid;
        next = write_offsets<8>(members ^ (members << 1 | previous), start, next);
        previous = members >> (kWidth - 1);
        const auto count = static_cast<uint32_t>((next - bounds) / 2);
        if (left < kWidth || count >= limit) return {count, left < kWidth, false};
    }
}

template <typename Select>
KERNEL ScanResult list_separated(std::string_view text, Select select, uint32_t limit, uint32_t* bounds) {
    bounds[0] = 0;
    size_t count = 0;
    for (size_t start = 0;; start += kWidth) {
        const size_t left = text.size() - start;
        const Mask valid = first_bits(left);
        uint32_t* next = bounds + 2 * count + 1;
        // One store ends a piece and begins the next.
        const auto write = [=](size_t index, uint32_t bit) {
            static_assert(std::endian::native == std::endian::little);
            const uint64_t pair = (start + bit) * 0x1'0000'0001 + 0x1'0000'0000;
            std::memcpy(next + 2 * index, &pair, sizeof pair);
        };
        count += for_each_bit<4>(select(Chunk(text.data() + start), valid) & valid, write);
        if (count >= limit) return {static_cast<uint32_t>(count), false, false};
        if (left <= kWidth) {
            bounds[2 * count + 1] = static_cast<uint32_t>(text.size());
            return {static_cast<uint32_t>(count + 1), true, false};
        }
    }
}

KERNEL ScanResult split_blanks(std::string_view text, uint32_t limit, uint32_t* bounds) {
    const auto select = [](const Chunk& chunk, Mask) {
        return ~Chunk::to_mask((chunk.bytes == ' ') | (chunk.bytes - '\t' <= '\n' - '\t'));
    };
    return list_runs(text, select, limit, bounds);
}

KERNEL ScanResult split_byte(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    return list_separated(text, [=](const Chunk& chunk, Mask) { return chunk.equal(separator); }, limit, bounds);
}

KERNEL ScanResult split_csv(std::string_view text, char separator, uint32_t limit, uint32_t* bounds) {
    QuoteState quotes;
    const auto select = [&](const Chunk& chunk, Mask valid) {
        return chunk.equal(separator) & ~quotes.inside(chunk.equal('"') & valid);
    };
    ScanResult result = list_separated(text, select, limit, bounds);
    result.needs_care = quotes.seen != 0;
    return result;
}

KERNEL ScanResult find_runs(std::string_view text, const ByteRanges& set, uint32_t limit, uint32_t* bounds) {
    Mask non_ascii = 0;
    const auto select = [&](const Chunk& chunk, Mask valid) {
        non_ascii |= chunk.non_ascii() & valid;
        return chunk.within(set);
    };
    ScanResult result = list_runs(text, select, limit, bounds);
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
    return find_first(text.data(), text.size() - fingerprint.second_offset, text.size(), [&](const char* start) {
        return Chunk(start + fingerprint.first_offset).within(fingerprint.first) &
               Chunk(start + fingerprint.second_offset).within(fingerprint.second);
    });
}

KERNEL size_t find_non_ascii(std::string_view text) {
    return find_first(text.data(), text.size(), text.size(),
                      [](const char* start) { return Chunk(start).non_ascii(); });
}

KERNEL size_t count_byte(std::string_view text, char byte) {
    size_t count = 0;
    for (size_t start = 0; start < text.size(); start += kWidth) {
        count += static_cast<size_t>(std::popcount(Chunk(&text[start]).equal(byte) & first_bits(text.size() - start)));
    }
    return count;
}

#define DEFINE_INSTRUCTION_SET(Name, ...)                                                                       \
    template <auto Kernel>                                                                                      \
    struct Name;                                                                                                \
    template <typename Result, typename... Arguments, Result Kernel(Arguments...)>                              \
    struct Name<Kernel> {                                                                                       \
        [[gnu::flatten]] __VA_ARGS__ static Result run(Arguments... arguments) { return Kernel(arguments...); } \
    }

template <template <auto> typename Built>
constexpr Scanner make_scanner(std::string_view name) {
    return {name,
            Built<index_byte>::run,
            Built<index_csv_records>::run,
            Built<split_blanks>::run,
            Built<split_byte>::run,
            Built<split_csv>::run,
            Built<find_runs>::run,
            Built<find_fingerprint>::run,
            Built<find_non_ascii>::run,
            Built<count_byte>::run};
}

DEFINE_INSTRUCTION_SET(Baseline);
constexpr Scanner kBaseline = make_scanner<Baseline>("baseline");

#if defined(__x86_64__)
DEFINE_INSTRUCTION_SET(Avx2, [[gnu::target("avx2,bmi,bmi2,popcnt")]]);
DEFINE_INSTRUCTION_SET(Avx512, [[gnu::target("avx512bw,bmi,bmi2,popcnt"), clang::min_vector_width(512)]]);
constexpr Scanner kAvx2 = make_scanner<Avx2>("AVX2");
constexpr Scanner kAvx512 = make_scanner<Avx512>("AVX-512");
#endif

}  // namespace
}  // namespace jitawk

#if defined(__x86_64__)
// glibc has already asked the CPU; asking again costs tens of microseconds in a virtual machine.
#define _Bool bool  // NOLINT(bugprone-reserved-identifier): the header is written for C.
#include <sys/platform/x86.h>
#endif

namespace jitawk {

std::vector<const Scanner*> vector_scanners() {
    std::vector scanners{&kBaseline};
#if defined(__x86_64__)
    if (CPU_FEATURE_ACTIVE(AVX2) && CPU_FEATURE_ACTIVE(BMI2)) scanners.push_back(&kAvx2);
    // CPUs before VBMI2 slow their clock for 512-bit vectors.
    if (CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(AVX512_VBMI2)) scanners.push_back(&kAvx512);
#endif
    return scanners;
}

const Scanner& best_scanner() { return *vector_scanners().back(); }

}  // namespace jitawk
