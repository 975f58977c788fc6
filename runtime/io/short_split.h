// Splitting a text so short that one word has a bit for each of its offsets.
#pragma once

#include "runtime/io/splitter.h"
#include "runtime/support/lane.h"
#include "runtime/value/array.h"

namespace jitawk {

// A bit for each offset at which a piece begins, and for each at which one ends.
struct PieceMasks {
    // Takes the first piece off, as a view of `text`.
    Text take(const char* text, uint64_t ascii_bit) {
        const char* begin = text + std::countr_zero(std::exchange(begins, begins & (begins - 1)));
        const char* end = text + std::countr_zero(std::exchange(ends, ends & (ends - 1)));
        return Text::view_of({begin, end}, Kind::Input).with_ascii_bit(ascii_bit);
    }

    uint64_t begins = 0;
    uint64_t ends = 0;
};

// `text` is padded and under 64 bytes. There are no pieces if this splitter needs more than masks.
[[gnu::always_inline]] inline PieceMasks split_short(const Splitter& splitter, std::string_view text,
                                                     Encoding encoding) {
    const uint64_t inside = (uint64_t{1} << text.size()) - 1;
    if (splitter.mode == Splitter::Mode::Byte && !text.empty()) {
        const uint64_t separators =
            mask_where(text, [&](ByteLane lane) { return lane == static_cast<uint8_t>(splitter.byte); });
        return {separators << 1 | 1, separators | (inside + 1)};
    }
    if (splitter.mode == Splitter::Mode::Blanks) {
        const uint64_t words =
            mask_where(text, [](ByteLane lane) { return (lane != ' ') & (lane != '\t') & (lane != '\n'); });
        return {words & ~(words << 1), ~words & words << 1};
    }
    if (splitter.mode == Splitter::Mode::Characters && (encoding == Encoding::Bytes || is_all_ascii(text)))
        return {inside, inside << 1};
    return {};
}

using ShortText = std::array<ByteLane, (kLongestMasked + 1) / kLaneBytes>;

// Replaces the array's contents by the pieces. The text may be that of one of its elements.
[[gnu::always_inline]] inline void assign_pieces(Array& array, const Heap& heap, Text text, PieceMasks pieces) {
    const uint64_t ascii_bit = heap.find_ascii_bit(text);
    const auto bytes = load<ShortText>(text.data());
    array.viewed_text.clear();
    const auto* copy = static_cast<char*>(std::memcpy(array.viewed_text.prepare(sizeof bytes), &bytes, sizeof bytes));
    array.assign_list(static_cast<size_t>(std::popcount(pieces.begins)), [&] { return pieces.take(copy, ascii_bit); });
}

// Gives the elements 1 to `count` the first pieces, if an earlier split has left just those. One for which there is no
// piece becomes untyped.
[[gnu::always_inline]] inline bool try_overwriting_pieces(Array& array, const Heap& heap, Text text, PieceMasks pieces,
                                                          size_t count) {
    Value* const elements = array.reuse_list(count);
    if (elements == nullptr || array.viewed_text.capacity() == 0) [[unlikely]]
        return false;
    const uint64_t ascii_bit = heap.find_ascii_bit(text);
    checks::took(Optimisation::SeenPieces);
    char* copy = array.viewed_text.data();
    move_word<ShortText>(copy, text.data());
    for (size_t index = 0; index < count; ++index)
        elements[index] = pieces.begins != 0 ? pieces.take(copy, ascii_bit) : Value();
    return true;
}

}  // namespace jitawk
