#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace jitawk {

struct Span {
    size_t begin;
    size_t end;

    bool empty() const { return begin == end; }
    bool operator==(const Span&) const = default;
};

// For searches on hot paths: a Span is returned in registers, and an optional one is not.
inline constexpr size_t kNowhere = ~size_t{0};
inline constexpr Span kNoSpan{kNowhere, kNowhere};

inline std::optional<Span> if_found(Span span) { return span.end != kNowhere ? std::optional(span) : std::nullopt; }

// Group n of a match is at index n; a group that took no part is empty.
using Groups = std::vector<std::optional<Span>>;

}  // namespace jitawk
