#include "runtime/io/trim.h"

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// Returns the offset of the first byte from `position` on that is not a blank, or is the separator.
size_t skip_blanks(std::string_view text, size_t position, char separator) {
    while (position < text.size() && (text[position] == ' ' || text[position] == '\t') && text[position] != separator)
        ++position;
    return position;
}

std::string_view without_blanks(std::string_view text) {
    text.remove_prefix(skip_blanks(text, 0, 0));
    return text.substr(0, text.find_last_not_of(" \t") + 1);
}

// Returns the offset of the separator that follows the field, or the size.
size_t copy_quoted_before_blanks(std::string_view text, size_t position, char separator, Buffer& target) {
    while (true) {
        const size_t quote = std::min(text.find('"', position), text.size());
        target.append_padded(text.substr(position, quote - position));
        const size_t next = skip_blanks(text, std::min(quote + 1, text.size()), separator);
        if (next == text.size() || text[next] == separator) return next;
        target.append('"');
        position = quote + (text[quote + 1] == '"' ? 2 : 1);
    }
}

void split_quoted(std::string_view text, char separator, Bounds& fields, Buffer& rewritten) {
    rewritten.clear();
    for (size_t position = 0; position <= text.size(); ++position) {
        const size_t begin = rewritten.size();
        position = skip_blanks(text, position, separator);
        if (text.substr(position).starts_with('"')) {
            position = copy_quoted_before_blanks(text, position + 1, separator, rewritten);
        } else {
            const size_t end = std::min(text.find(separator, position), text.size());
            rewritten.append_padded(without_blanks(text.substr(position, end - position)));
            position = end;
        }
        fields.add(begin, rewritten.size());
    }
}

}  // namespace

Splitter::Result split_trimmed(Splitter splitter, const TextRules& rules, std::string_view text, uint32_t wanted,
                               Bounds& fields, Buffer& rewritten) {
    if (splitter.untrimmed == Splitter::Mode::Csv && contains(text, '"')) {
        split_quoted(text, splitter.byte, fields, rewritten);
        return {rewritten.data(), true};
    }
    splitter.mode = splitter.untrimmed;
    const Splitter::Result result = splitter.split(rules, text, wanted, fields, rewritten);
    for (size_t index = 0; index < fields.size(); ++index) {
        const std::string_view field = without_blanks(fields.piece(result.text, index));
        const auto begin = static_cast<size_t>(field.data() - result.text);
        fields.set(index, begin, begin + field.size());
    }
    return result;
}

}  // namespace jitawk
