// Every scan turns 64 bytes into a bit mask with vector compares, then works on the mask.
#include <algorithm>

#include "runtime/support/cpu_features.h"
#include "runtime/support/scan.h"
#include "runtime/support/scan_chunk.h"
#include "runtime/support/scan_classes.h"

namespace jitawk {
namespace {

using namespace chunks;

KERNEL size_t index_byte(std::string_view text, char byte, uint32_t base, uint32_t* offsets) {
    checks::took(Optimisation::VectorInput);
    uint32_t* next = offsets;
    const auto index_chunk = [&](size_t start, Mask valid) {
        next = BitByBit::write<2, false>(Chunk(text.data() + start).equal(byte) & valid, base + start, next);
    };
    const size_t whole = text.size() / kWidth * kWidth;
    for (size_t start = 0; start < whole; start += kWidth) index_chunk(start, ~Mask{0});
    index_chunk(whole, first_bits(text.size() - whole));
    return static_cast<size_t>(next - offsets);
}

// Goes through whole chunks for as long as counting quotes is enough: each opening one begins its field, and no line
// may be a comment. Returns how many bytes that was.
template <typename Parity>
KERNEL size_t index_tidy_chunks(std::string_view text, const CsvSyntax syntax, Quoting& quoting, size_t base,
                                uint32_t*& offsets) {
    using enum Quoting::Place;
    Mask open = quoting.is_open() ? ~Mask{0} : 0;
    Mask may_open = quoting.place != InField ? 1 : 0;
    Mask starts_row = quoting.place == RowStart ? 1 : 0;
    uint32_t* next = offsets;
    size_t start = 0;
    for (; start + kWidth <= text.size(); start += kWidth) {
        const Chunk chunk(text.data() + start);
        const Mask quotes = chunk.equal('"');
        Mask newlines = chunk.equal('\n');
        const Mask edges = newlines | quotes | chunk.equal(syntax.separator != 0 ? syntax.separator : '\n');
        if (!syntax.comment.empty() && ((newlines << 1 | starts_row) & chunk.equal(syntax.comment.front())) != 0) break;
        if (syntax.trims && is_space_or_tab(text[start + kWidth - 1])) break;
        if ((quotes | open) != 0) {
            const Mask inside = Parity::running(quotes) ^ open;
            if ((quotes & inside & ~(edges << 1 | may_open)) != 0) break;
            open = -(inside >> (kWidth - 1));
            quoting.quoted_newlines += static_cast<size_t>(std::popcount(newlines & inside));
            newlines &= ~inside;
        }
        may_open = edges >> (kWidth - 1);
        starts_row = newlines >> (kWidth - 1);
        next = BitByBit::write<2, false>(newlines, base + start, next);
    }
    offsets = next;
    if (start == 0) return 0;
    const char last = text[start - 1];
    quoting.place = open != 0                   ? InQuotes
                    : last == '\n'              ? RowStart
                    : last == '"'               ? AfterQuote
                    : syntax.is_separator(last) ? FieldStart
                                                : InField;
    return start;
}

template <typename Parity>
KERNEL size_t index_csv_records(std::string_view text, const CsvSyntax& syntax, Quoting& quoting, uint32_t base,
                                uint32_t* offsets) {
    uint32_t* next = offsets;
    for (size_t start = 0; start < text.size(); start += kWidth) {
        if (quoting.place != Quoting::Place::InComment && quoting.comment_bytes == 0)
            start += index_tidy_chunks<Parity>(text.substr(start), syntax, quoting, base + start, next);
        next += plain_scanner().index_csv_records(text.substr(start, kWidth), syntax, quoting,
                                                  static_cast<uint32_t>(base + start), next);
    }
    return static_cast<size_t>(next - offsets);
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
    size_t start = 0;
    for (; start + 4 * kWidth <= text.size(); start += 4 * kWidth) {
        Chunk all(text.data() + start);
        for (size_t part = 1; part < 4; ++part) all.bytes |= Chunk(text.data() + start + part * kWidth).bytes;
        if (all.non_ascii() != 0) break;
    }
    for (; start < text.size(); start += kWidth) {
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
#else
constexpr Scanner kNeon = make_scanner<Baseline, BitByBit, ParityByShifts>("NEON", kNeonClassScanner);
#endif

}  // namespace

std::vector<const Scanner*> vector_scanners() {
    std::vector scanners{&kBaseline};
#if defined(__x86_64__)
    if (find_wide_vectors() >= WideVectors::Avx2) scanners.push_back(&kAvx2);
    if (find_wide_vectors() == WideVectors::Avx512) scanners.push_back(&kAvx512);
#else
    scanners.push_back(&kNeon);
#endif
    return scanners;
}

const Scanner& best_scanner() { return *vector_scanners().back(); }

}  // namespace jitawk
