#include "runtime/io/row_check.h"

#include "runtime/support/scan_chunk.h"

namespace jitawk {
namespace {

using namespace chunks;
using Mode = Splitter::Mode;

constexpr size_t kMostBytes = 16384;

// Finds, a chunk at a time, a bit for each separator or word; and for each place that makes its row irregular.
template <typename Parity, Mode How>
class CellMarks {
public:
    KERNEL CellMarks(const RowShape& shape, const char* start)
        : start_(start), separator_(shape.separator), terminator_(shape.terminator) {}

    KERNEL Mask take(const char* text, Mask& faults) {
        const Chunk chunk(text);
        if constexpr (How == Mode::Blanks) {
            const Mask letters =
                ~chunk.equal(terminator_) & ~Chunk::to_mask((chunk.bytes == ' ') | (chunk.bytes - '\t' <= '\n' - '\t'));
            return letters & ~follow(letters, after_letter_);
        }
        const Mask separators = chunk.equal(separator_);
        const Mask quotes = How == Mode::Csv ? chunk.equal('"') : 0;
        if ((quotes | quoting_.carry | after_closing_) == 0) return separators;
        const Mask edges = separators | quotes | chunk.equal(terminator_);
        const bool follows_edge =
            text == start_ || text[-1] == separator_ || text[-1] == terminator_ || text[-1] == '"';
        const Mask inside = quoting_.inside(quotes);
        faults = (quotes & inside & ~(edges << 1 | Mask{follows_edge})) |
                 (follow(quotes & ~inside, after_closing_) & ~edges);
        return separators & ~inside;
    }

private:
    KERNEL static Mask follow(Mask mask, Mask& carry) { return mask << 1 | std::exchange(carry, mask >> (kWidth - 1)); }

    const char* start_;
    char separator_;
    char terminator_;
    QuoteState<Parity> quoting_;
    Mask after_letter_ = 0;
    Mask after_closing_ = 0;
};

KERNEL bool has_text(std::string_view row, char separator) {
    const Chunk chunk(row.data());
    return (Chunk::to_mask(chunk.bytes > ' ') & ~chunk.equal('"') & ~chunk.equal(separator) & first_bits(row.size())) !=
           0;
}

// One pass over the text, and one over the rows' ends, so that no branch depends on a row's length.
template <typename Parity, Mode How>
KERNEL size_t count_regular(const RowShape& shape, const RecordWindow& rows) {
    const char* const text = rows.data + rows.position;
    const size_t base = rows.position;
    size_t size = std::min(rows.last[-1] + 1 - base, kMostBytes);
    std::array<Mask, kMostBytes / kWidth> masks;
    std::array<size_t, kMostBytes / kWidth> marks_before;
    CellMarks<Parity, How> marks(shape, text);
    for (size_t number = 0, total = 0; number * kWidth < size; ++number) {
        Mask faults = 0;
        masks[number] = marks.take(text + number * kWidth, faults);
        marks_before[number] = total;
        total += static_cast<size_t>(std::popcount(masks[number]));
        if (faults != 0) [[unlikely]]
            size = std::min(size, number * kWidth + static_cast<size_t>(std::countr_zero(faults)));
    }
    const size_t step = How == Mode::Blanks ? shape.cells : shape.cells - 1;
    const uint32_t* const last =
        rows.last[-1] - base < size ? rows.last : std::lower_bound(rows.next, rows.last, base + size);
    const uint32_t* next = rows.next;
    for (size_t begin = 0, wanted = step; next != last; ++next, wanted += step) {
        const size_t end = *next - base;
        const std::string_view row(text + begin, end - begin);
        begin = end + 1;
        const size_t count =
            marks_before[end / kWidth] + static_cast<size_t>(std::popcount(masks[end / kWidth] << (~end % kWidth)));
        const auto bit_in = [&](const RowShape::Sizes& sizes) {
            return sizes[static_cast<uint8_t>(*row.data())] >> row.size() % 64 & 1;
        };
        if (((count ^ wanted) | bit_in(shape.watched)) == 0) [[likely]]
            continue;
        if (count != wanted || bit_in(shape.suspects) != 0 || !has_text(row, shape.separator)) break;
    }
    return static_cast<size_t>(next - rows.next);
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
#else
    make_row_kernels<Baseline, ParityByShifts>("NEON"),
#endif
    make_row_kernels<Baseline, ParityByShifts>("baseline"),
};

}  // namespace

RowShape::RowShape(Splitter::Mode mode, char separator, size_t cells) : mode(mode), separator(separator), cells(cells) {
    std::fill_n(watched.begin(), ' ' + 1, ~uint64_t{0});
    watched['"'] = watched[static_cast<uint8_t>(separator)] = ~uint64_t{0};
}

void RowShape::suspect(char first, std::optional<size_t> size) {
    for (Sizes* sizes : {&suspects, &watched})
        (*sizes)[static_cast<uint8_t>(first)] |= size ? uint64_t{1} << *size % 64 : ~uint64_t{0};
}

size_t count_regular_rows(const Scanner& scanner, const RowShape& shape, const RecordWindow& rows) {
    using enum Splitter::Mode;
    const RowKernels* kernels = find_named(kRowKernels, scanner.name);
    if (kernels == nullptr || (shape.mode != Blanks && shape.mode != Byte && shape.mode != Csv)) return 0;
    const auto kernel = shape.mode == Blanks ? kernels->at_blanks
                        : shape.mode == Byte ? kernels->at_byte
                                             : kernels->with_quotes;
    // It looks further each time, so that it wastes little where many rows are irregular.
    RecordWindow rest = rows;
    for (size_t most = 4; !rest.is_empty(); most *= 2) {
        const size_t offered = std::min(most, rest.size());
        const size_t count = kernel(shape, {rest.next, rest.next + offered, rest.data, rest.position});
        const size_t start = rest.position;
        if (count > 0) rest.position = size_t{rest.next[count - 1]} + 1;
        rest.next += count;
        if (count == 0 || (count < offered && *rest.next - start < kMostBytes)) break;
        most = std::min(most, kMostBytes);
    }
    return rows.size() - rest.size();
}

}  // namespace jitawk
