#include "runtime/parallel/separator_search.h"

namespace jitawk {

bool SeparatorSearch::suits(const RecordSeparator& separator, const RunOptions& options) {
    const auto is_used = [&](std::string_view operation) {
        return separator.regex->source().find(operation) != std::string::npos;
    };
    return !options.perl_regex && !options.has_column_names() &&
           std::ranges::none_of(std::array{"\\y", "\\B", "\\<", "\\>"}, is_used);
}

std::optional<Span> SeparatorSearch::find(std::string_view text, size_t from, bool is_whole,
                                          SearchMemory& memory) const {
    size_t undecided = text.size();
    const std::optional<Span> match = find_separator(matcher_, text, from, encoding_, undecided, memory);
    return match && (is_whole || undecided > match->begin) ? match : std::nullopt;
}

// Neighbours must find the same, so the text before `from` is hidden.
size_t SeparatorSearch::find_end(std::string_view text, size_t from) const {
    SearchMemory memory;
    const std::string_view rest = without_cut_character(text.substr(from), encoding_);
    const std::optional<Span> match = find(rest, 1, false, memory);
    return match && match->end < rest.size() ? from + match->end : 0;
}

std::optional<size_t> SeparatorSearch::copy_records(std::string_view text, size_t begin, size_t end, Buffer& records,
                                                    Storage<uint32_t>& ends) const {
    const bool is_whole = end == text.size();
    if (contains(text.substr(begin, end - begin), kTerminator)) return std::nullopt;
    if (!is_whole) text = without_cut_character(text, encoding_);
    SearchMemory memory;
    records.clear();
    for (size_t count = 0;; ++count) {
        while (has_paragraphs_ && begin < end && text[begin] == '\n') ++begin;
        if (begin == end) return count;
        const std::optional<Span> match = find(text, begin, is_whole, memory);
        if (match ? match->end > end : !is_whole) return std::nullopt;
        const Span last{end - (has_paragraphs_ && text.ends_with('\n') ? 1 : 0), end};
        records.append_padded(text.substr(begin, match.value_or(last).begin - begin));
        if (count == ends.capacity()) ends.reserve(2 * count + 1024);
        ends[count] = static_cast<uint32_t>(records.size());
        records.append(kTerminator);
        begin = match.value_or(last).end;
    }
}

}  // namespace jitawk
