#include "runtime/io/row_check.h"

#include "runtime/support/scan_chunk.h"

namespace jitawk {
namespace {

using namespace chunks;
using Mode = Splitter::Mode;

constexpr size_t kIrregular = 0;

KERNEL size_t count_words(std::string_view row) {
    size_t words = 0;
    Mask previous = 0;
    for (size_t start = 0; start < row.size(); start += kWidth) {
        const Chunk chunk(row.data() + start);
        const Mask letters = ~Chunk::to_mask((chunk.bytes == ' ') | (chunk.bytes - '\t' <= '\n' - '\t')) &
                             first_bits(row.size() - start);
        words += static_cast<size_t>(
            std::popcount(letters & ~(letters << 1 | std::exchange(previous, letters >> (kWidth - 1)))));
    }
    return words;
}

template <typename Parity>
KERNEL size_t count_quoted_cells(std::string_view row, char separator) {
    QuoteState<Parity> state;
    size_t cells = 1;
    Mask strays = 0;
    Mask may_open = 1;
    Mask has_closed = 0;
    for (size_t start = 0; start < row.size(); start += kWidth) {
        const Chunk chunk(row.data() + start);
        const Mask valid = first_bits(row.size() - start);
        const Mask quotes = chunk.equal('"') & valid;
        const Mask inside = state.inside(quotes);
        const Mask separators = chunk.equal(separator) & valid & ~inside;
        const Mask closing = quotes & ~inside;
        const Mask edges = separators | quotes;
        strays |= quotes & inside & ~(edges << 1 | std::exchange(may_open, edges >> (kWidth - 1)));
        strays |= (closing << 1 | std::exchange(has_closed, closing >> (kWidth - 1))) & valid & ~edges;
        cells += static_cast<size_t>(std::popcount(separators));
    }
    return (strays | state.carry) == 0 ? cells : kIrregular;
}

template <typename Parity, bool HasQuotes>
KERNEL size_t count_cells(std::string_view row, char separator) {
    size_t cells = 1;
    for (size_t start = 0; start < row.size(); start += kWidth) {
        const Chunk chunk(row.data() + start);
        const Mask valid = first_bits(row.size() - start);
        if (HasQuotes && (chunk.equal('"') & valid) != 0) return count_quoted_cells<Parity>(row, separator);
        cells += static_cast<size_t>(std::popcount(chunk.equal(separator) & valid));
    }
    return cells;
}

KERNEL bool has_text(std::string_view row, char separator) {
    const Chunk chunk(row.data());
    return (Chunk::to_mask(chunk.bytes > ' ') & ~chunk.equal('"') & ~chunk.equal(separator) & first_bits(row.size())) !=
           0;
}

template <typename Parity, Mode How>
KERNEL size_t count_regular(const RowShape& shape, const RecordWindow& given) {
    const char separator = shape.separator;
    const size_t wanted = shape.cells;
    for (RecordWindow rows = given; !rows.is_empty();) {
        const std::string_view row = rows.take();
        const bool is_suspect = (shape.suspect_sizes[static_cast<uint8_t>(*row.data())] >> row.size() % 64 & 1) != 0;
        const size_t cells = How == Mode::Blanks ? count_words(row) : count_cells < Parity,
                     How == Mode::Csv > (row, separator);
        if (is_suspect || cells != wanted || !has_text(row, separator)) [[unlikely]]
            return static_cast<size_t>(rows.next - given.next) - 1;
    }
    return static_cast<size_t>(given.last - given.next);
}

struct RowKernels {
    using Kernel = size_t (*)(const RowShape&, const RecordWindow&);

    std::string_view name;  // As the scanner's.
    Kernel at_blanks;
    Kernel at_byte;
    Kernel with_quotes;
};

template <template <auto> typename Built, typename Parity>
constexpr RowKernels make_row_kernels(std::string_view name) {
    return {name, Built<count_regular<Parity, Mode::Blanks>>::run, Built<count_regular<Parity, Mode::Byte>>::run,
            Built<count_regular<Parity, Mode::Csv>>::run};
}

constexpr RowKernels kRowKernels[] = {
#if defined(__x86_64__)
    make_row_kernels<Avx512, ParityByProduct>("AVX-512"),
    make_row_kernels<Avx2, ParityByProduct>("AVX2"),
#endif
    make_row_kernels<Baseline, ParityByShifts>("baseline"),
};

}  // namespace

size_t count_regular_rows(const Scanner& scanner, const RowShape& shape, const RecordWindow& rows) {
    using enum Splitter::Mode;
    const RowKernels* kernels = find_named(kRowKernels, scanner.name);
    if (kernels == nullptr || (shape.mode != Blanks && shape.mode != Byte && shape.mode != Csv)) return 0;
    return (shape.mode == Blanks ? kernels->at_blanks
            : shape.mode == Byte ? kernels->at_byte
                                 : kernels->with_quotes)(shape, rows);
}

}  // namespace jitawk
