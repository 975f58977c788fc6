// Splitting a text so short that one word has a bit for each of its offsets.
#pragma once

#include "runtime/io/splitter.h"
#include "runtime/support/lane.h"

namespace jitawk {

struct PieceMasks {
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

}  // namespace jitawk
