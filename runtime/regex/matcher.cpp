#include "runtime/regex/matcher.h"

#include "runtime/support/strings.h"

namespace jitawk {

Decoded::Problem invalid_regex(std::string_view source, std::string_view reason) {
    constexpr size_t kShown = 60;
    return {0, concat("invalid regex /", source.substr(0, kShown), source.size() > kShown ? "..." : "", "/: ", reason),
            true};
}

Span Matcher::first_match(std::string_view text) {
    size_t undecided = 0;
    return next_match(text, 0, undecided);
}

void Matcher::find_all(std::string_view text, Wanted wanted, Bounds& matches) {
    size_t undecided = 0;
    list_matches(text, encoding_, wanted, matches, [&](size_t from) { return next_match(text, from, undecided); });
}

bool Matcher::find_gaps(std::string_view text, uint32_t wanted, Bounds& gaps) {
    find_all(text, {wanted}, gaps);
    const bool is_complete = gaps.size() < wanted;
    size_t count = 0;
    size_t start = 0;
    for (size_t index = 0; index < gaps.size(); ++index) {
        const size_t begin = gaps.begin(index);
        const size_t end = gaps.end(index);
        if (begin == end) continue;
        gaps.set(count++, start, begin);
        start = end;
    }
    gaps.truncate(count);
    if (is_complete) gaps.add(start, text.size());
    if (is_complete || count >= wanted || wanted == Bounds::kAll) return is_complete;
    return find_gaps(text, Bounds::kAll, gaps);
}

size_t Matcher::squeeze(std::string_view, std::string_view, Buffer&) { return 0; }

size_t Matcher::skip_hopeless(std::string_view) { return 0; }

}  // namespace jitawk
