#include "runtime/io/csv.h"

namespace jitawk {
namespace {

// Under --trim, returns the offset of the first byte from `position` on that is not a blank, or is the separator.
template <bool kTrims>
size_t skip_blanks(std::string_view text, size_t position, char separator) {
    while (kTrims && position < text.size() && is_space_or_tab(text[position]) && text[position] != separator)
        ++position;
    return position;
}

// Returns the offset of the separator that follows the field, or the size.
template <bool kTrims>
size_t copy_quoted(std::string_view text, size_t position, char separator, Buffer& target) {
    while (true) {
        const size_t quote = std::min(text.find('"', position), text.size());
        target.append_padded(text.substr(position, quote - position));
        const size_t next = skip_blanks<kTrims>(text, std::min(quote + 1, text.size()), separator);
        if (next == text.size() || text[next] == separator) return next;
        target.append('"');
        position = quote + (text[quote + 1] == '"' ? 2 : 1);
    }
}

template <bool kTrims>
bool copy_fields(std::string_view text, char separator, Bounds& fields, Buffer& rewritten) {
    bool has_stray_quote = false;
    fields.clear();
    rewritten.clear();
    for (size_t position = 0; position <= text.size(); ++position) {
        const size_t begin = rewritten.size();
        position = skip_blanks<kTrims>(text, position, separator);
        if (position < text.size() && text[position] == '"') {
            position = copy_quoted<kTrims>(text, position + 1, separator, rewritten);
        } else {
            const size_t end = std::min(text.find(separator, position), text.size());
            const std::string_view field = text.substr(position, end - position);
            has_stray_quote |= contains(field, '\n') || (field.starts_with(" \"") && !field.ends_with('"'));
            rewritten.append_padded(kTrims ? trim_blanks(field) : field);
            position = end;
        }
        fields.add(begin, rewritten.size());
    }
    return has_stray_quote;
}

// Returns whether that accounts for every quote in the fields.
bool trim_quotes(const Scanner& scanner, std::string_view text, Bounds& fields) {
    size_t quotes = scanner.count_byte(text.substr(0, fields.end(fields.size() - 1)), '"');
    for (size_t index = 0; quotes > 0 && index < fields.size(); ++index) {
        const std::string_view field = fields.piece(text.data(), index);
        if (field.size() < 2 || field.front() != '"' || field.back() != '"') continue;
        fields.set(index, fields.begin(index) + 1, fields.end(index) - 1);
        quotes -= 2;
    }
    return quotes == 0;
}

}  // namespace

Splitter::Result unquote_fields(const Scanner& scanner, std::string_view text, char separator, uint32_t wanted,
                                bool is_complete, Bounds& fields, Buffer& rewritten) {
    if (fields.size() > wanted) {
        fields.truncate(wanted);
        is_complete = false;
    }
    if (trim_quotes(scanner, text, fields)) return {text.data(), is_complete};
    const bool has_stray_quote = split_csv_plainly(text, separator, fields, rewritten);
    return {rewritten.data(), true, has_stray_quote};
}

bool split_csv_plainly(std::string_view text, char separator, Bounds& fields, Buffer& rewritten) {
    return copy_fields<false>(text, separator, fields, rewritten);
}

bool split_csv_trimmed(std::string_view text, char separator, Bounds& fields, Buffer& rewritten) {
    return copy_fields<true>(text, separator, fields, rewritten);
}

}  // namespace jitawk
