#include "runtime/io/field_index.h"

#include "runtime/support/scan_chunk.h"

namespace jitawk {
namespace {

using namespace chunks;

// Consecutive records to index in one pass, and how to split them.
struct Records {
    const char* data;
    size_t begin;
    std::span<const uint32_t> ends;
    char terminator;
    char separator;
    bool only_counts;
    uint32_t last_field;
    size_t first_bytes;  // Those that nearly always hold the fields up to that.
};

#if defined(__x86_64__)
// Writes 32 offsets whatever the mask, since most chunks have about 16, and a branch on that would be mispredicted.
struct CompressingTwice {
    template <unsigned Group, bool Pairs>
    [[AVX512]] static void write(Mask mask, size_t base, uint32_t* offsets) {
        using Words = uint32_t __attribute__((vector_size(kWidth)));
        constexpr Words kLanes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
        constexpr uint32_t kPerVector = Pairs ? 8 : 16;
        const __m512i positions = _mm512_maskz_compress_epi8(mask, kLanes * 0x0404'0404 + 0x0302'0100);
        const Words addend = (Pairs ? kLanes & 1 : Words{}) + static_cast<uint32_t>(base);
        Words chosen = Pairs ? kLanes / 2 : kLanes;
        for (int left = std::popcount(mask);; left -= 2 * kPerVector) {
            for (int half = 0; half < 2; ++half, chosen += kPerVector, offsets += 16) {
                const Words widened = _mm512_maskz_permutexvar_epi8(0x1111'1111'1111'1111, chosen, positions);
                _mm512_storeu_si512(offsets, widened + addend);
            }
            if (left <= static_cast<int>(2 * kPerVector)) [[likely]]
                return;
        }
    }
};

// Without an instruction that packs positions, a table has those of each byte of the mask. Nothing here branches on
// the number of bits, but for over four pairs in a byte.
struct ByteByByte {
    template <unsigned Group, bool Pairs>
    [[AVX2]] static void write(Mask mask, size_t base, uint32_t* offsets) {
        using Words = uint32_t __attribute__((vector_size(32)));
        using Positions = uint8_t __attribute__((vector_size(8)));
        Words addend = Words{} + static_cast<uint32_t>(base);
#pragma unroll
        for (int byte = 0; byte < 8; ++byte, mask >>= 8, addend += 8) {
            const uint8_t* positions = kBitPositions<Pairs>[mask & 0xff].data();
            const auto count = static_cast<size_t>(std::popcount(mask & 0xff));
            const Words first = __builtin_convertvector(load<Positions>(positions), Words) + addend;
            std::memcpy(offsets, &first, sizeof first);
            if (Pairs && count > 4) [[unlikely]] {
                const Words second = __builtin_convertvector(load<Positions>(positions + 8), Words) + addend;
                std::memcpy(offsets + 8, &second, sizeof second);
            }
            offsets += Pairs ? 2 * count : count;
        }
    }
};
#endif

// Finds the fields that are in quotes, in text whose quotes are all around whole fields.
template <typename Parity>
class QuotedFields {
public:
    // Takes the bits within quotes off `ends`, which has the separators and terminators. Returns the opening quotes.
    KERNEL Mask take(const Chunk& chunk, Mask valid, Mask& ends) {
        const Mask quotes = chunk.equal('"') & valid;
        const Mask inside = quoting_.inside(quotes);
        const Mask closing = quotes & ~inside;
        ends &= ~inside;
        strays_ |= quotes & inside & ~(ends << 1 | std::exchange(after_end_, ends >> (kWidth - 1)));
        strays_ |= (closing << 1 | std::exchange(after_closing_, closing >> (kWidth - 1))) & ~ends;
        return quotes & inside;
    }
    KERNEL bool are_tidy() const { return (strays_ | quoting_.carry) == 0; }

private:
    QuoteState<Parity> quoting_;
    Mask after_end_ = 1;
    Mask after_closing_ = 0;
    Mask strays_ = 0;
};

KERNEL void trim_quoted_fields(Mask opening, Mask ends, uint32_t* bounds) {
    for (; opening != 0; opening &= opening - 1) {
        uint32_t* field = bounds + 2 * static_cast<size_t>(std::popcount(ends & (opening ^ (opening - 1))));
        ++field[0];
        --field[1];
    }
}

// A separator ends one field and begins the next. Between blanks, a field begins or ends wherever a bit differs from
// the one before it, and `previous` carries that bit from chunk to chunk.
template <bool AtBlanks>
KERNEL Mask find_edges(const Records& records, const Chunk& chunk, Mask& previous) {
    const auto ends_record = chunk.bytes == static_cast<uint8_t>(records.terminator);
    if (!AtBlanks) return Chunk::to_mask(ends_record | (chunk.bytes == static_cast<uint8_t>(records.separator)));
    const Mask members = ~Chunk::to_mask(ends_record | (chunk.bytes == ' ') | (chunk.bytes - '\t' <= '\n' - '\t'));
    return members ^ (members << 1 | std::exchange(previous, members >> (kWidth - 1)));
}

// Each record gets as many chunks, needed or not, since a branch on that would be mispredicted.
template <typename Offsets, bool AtBlanks>
KERNEL bool list_first_fields(const Records& given, uint32_t* bounds, uint32_t* starts) {
    const Records records = given;
    const size_t wanted = 2 * size_t{records.last_field};
    size_t begin = records.begin;
    size_t total = *starts++ = 0;
    for (const size_t end : records.ends) {
        bounds[total] = static_cast<uint32_t>(begin);
        uint32_t* const first = bounds + total + (AtBlanks ? 0 : 1);
        size_t found = 0;
        Mask previous = 0;
        size_t offset = begin;
        do {
            const Mask edges = find_edges<AtBlanks>(records, Chunk(records.data + offset), previous);
            found =
                static_cast<size_t>(Offsets::template write<AtBlanks ? 8 : 4, !AtBlanks>(
                                        edges & first_bits(end + 1 - offset), offset, first + found, wanted - found) -
                                    first);
            offset += kWidth;
        } while (offset <= end && (offset < begin + records.first_bytes || found < wanted));
        *starts++ = static_cast<uint32_t>(total += found);
        begin = end + 1;
    }
    return true;
}

// A record's bounds end with the last bit at or before its terminator.
// With a Parity, fields may be in quotes; it fails if any other quote is there.
template <typename Offsets, bool AtBlanks, typename Parity = void>
KERNEL bool list_fields(const Records& given, uint32_t* bounds, uint32_t* starts) {
    const Records records = given;
    constexpr size_t kMostChunks = FieldIndex::kMostBytes / kWidth + 1;
    std::array<Mask, kMostChunks> masks;
    std::array<uint32_t, kMostChunks> written;
    constexpr bool kHasQuotes = !std::is_void_v<Parity>;
    std::array<Mask, kHasQuotes ? kMostChunks : 0> openings;
    QuotedFields<std::conditional_t<kHasQuotes, Parity, ParityByShifts>> quoted;
    uint32_t total = 0;
    const size_t chunk_count = (records.ends.back() - records.begin) / kWidth + 1;
    Mask previous = 0;
    for (size_t number = 0; number < chunk_count; ++number) {
        const Chunk chunk(records.data + records.begin + number * kWidth);
        masks[number] = find_edges<AtBlanks>(records, chunk, previous);
        if constexpr (kHasQuotes)
            openings[number] =
                quoted.take(chunk, first_bits(records.ends.back() - records.begin - number * kWidth), masks[number]);
        written[number] = total;
        total += static_cast<uint32_t>(std::popcount(masks[number])) * (AtBlanks ? 1 : 2);
    }
    if (!quoted.are_tidy()) return false;
    if (!AtBlanks) *bounds++ = static_cast<uint32_t>(records.begin);
    // A loop of its own, so that no store's address waits for the text to arrive.
    for (size_t number = 0; number < chunk_count && !records.only_counts; ++number)
        Offsets::template write<AtBlanks ? 8 : 4, !AtBlanks>(masks[number], records.begin + number * kWidth,
                                                             bounds + written[number]);
    for (size_t number = 0; kHasQuotes && number < chunk_count && !records.only_counts; ++number)
        trim_quoted_fields(openings[number], masks[number], bounds - 1 + written[number]);
    *starts++ = 0;
    for (const uint32_t end : records.ends) {
        const size_t offset = end - records.begin;
        const auto rank =
            static_cast<uint32_t>(std::popcount(masks[offset / kWidth] << (kWidth - 1 - offset % kWidth)));
        *starts++ = written[offset / kWidth] + (AtBlanks ? rank : 2 * rank);
    }
    return true;
}

using Kernel = bool (*)(const Records&, uint32_t*, uint32_t*);

struct Kernels {
    std::string_view name;  // As the scanner's.
    Kernel at_blanks;
    Kernel at_byte;
    Kernel with_quotes;
    Kernel first_at_blanks;
    Kernel first_at_byte;
};

template <template <auto> typename Built, typename Offsets, typename FewOffsets, typename Parity>
constexpr Kernels make_kernels(std::string_view name) {
    return {name,
            Built<list_fields<Offsets, true>>::run,
            Built<list_fields<Offsets, false>>::run,
            Built<list_fields<Offsets, false, Parity>>::run,
            Built<list_first_fields<FewOffsets, true>>::run,
            Built<list_first_fields<FewOffsets, false>>::run};
}

constexpr Kernels kKernels[] = {
#if defined(__x86_64__)
    make_kernels<Avx512, CompressingTwice, Compressing, ParityByProduct>("AVX-512"),
    make_kernels<Avx2, ByteByByte, BitByBit, ParityByProduct>("AVX2"),
#else
    make_kernels<Baseline, BitByBit, BitByBit, ParityByShifts>("NEON"),
#endif
    make_kernels<Baseline, BitByBit, BitByBit, ParityByShifts>("baseline"),
};

}  // namespace

bool FieldIndex::index(const Scanner& scanner, const Splitter& splitter, char terminator, size_t count,
                       RecordWindow& window, Reach reach) {
    using enum Splitter::Mode;
    const Kernels* kernels = find_named(kKernels, scanner.name);
    if (kernels == nullptr || (splitter.mode != Blanks && splitter.mode != Byte && splitter.mode != Csv)) return false;
    const uint32_t* end = window.next + std::min({count, kMostRecords, static_cast<size_t>(window.last - window.next)});
    end =
        std::partition_point(window.next, end, [&](uint32_t offset) { return offset < window.position + kMostBytes; });
    if (end == window.next) return false;
    constexpr size_t kLeeway = 12;
    const size_t first_bytes = (reach.bytes + kLeeway) / kWidth * kWidth + kWidth;
    const Records records{window.data,   window.position, {window.next, end}, terminator,
                          splitter.byte, only_counts_,    reach.field,        first_bytes};
    const std::string_view text(records.data + records.begin, records.ends.back() - records.begin);
    checks::count(checks::Work::Scanned, text.size());
    const bool has_quotes = splitter.mode == Csv && contains(text, '"');
    bounds_.reserve(2 * (kMostBytes + kWidth + kScanSlack));
    starts_.reserve(kMostRecords + 1);
    const bool lists_first = reach.field != Bounds::kAll && !only_counts_ && !has_quotes &&
                             first_bytes <= text.size() / records.ends.size() + kLeeway;
    const Kernel kernel = splitter.mode == Blanks ? (lists_first ? kernels->first_at_blanks : kernels->at_blanks)
                          : has_quotes            ? kernels->with_quotes
                                                  : (lists_first ? kernels->first_at_byte : kernels->at_byte);
    if (!kernel(records, bounds_.data(), starts_.data())) return false;
    starts_end_ = starts_.data() + records.ends.size();
    last_listed_ = lists_first ? reach.field : Bounds::kAll;
    end_place_ += records.ends.size();
    window.indexed_end = end;
    return true;
}

void FieldIndex::index_more(const Scanner& scanner, const Splitter& splitter, char terminator, Reach reach,
                            RecordWindow& window) {
    constexpr int64_t kPause = 256;
    constexpr size_t kFewest = 8;
    wanted_ = std::min(wanted_ * 2, kMostRecords);
    if (wanted_ < kFewest || window.is_empty()) return;
    // Quotes must be followed from end to end, while a scan of one record stops at the last field that is read.
    const bool is_wide = splitter.mode == Splitter::Mode::Csv && !only_counts_ && !accepts_wide_records_ &&
                         *window.next - window.position > 256 + 32 * size_t{reach.field};
    if (!is_wide && index(scanner, splitter, terminator, wanted_, window, reach)) {
        checks::took(Optimisation::FieldIndex);
        expected_ = window.indexed_end + 1;
    } else {
        pause_ = kPause;
    }
}

}  // namespace jitawk
