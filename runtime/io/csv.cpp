#include "runtime/io/csv.h"

namespace jitawk {
namespace {

// Under --trim, returns the offset of the first byte from `position` on that is not a blank, or is the separator.
size_t skip_blanks(std::string_view text, size_t position, const CsvSyntax& syntax) {
    while (syntax.trims && position < text.size() && is_space_or_tab(text[position]) &&
           text[position] != syntax.separator)
        ++position;
    return position;
}

// Returns the offset of the separator that follows the field, or the size.
size_t copy_quoted(std::string_view text, size_t position, const CsvSyntax& syntax, Buffer& target) {
    while (true) {
        const size_t quote = std::min(text.find('"', position), text.size());
        target.append_padded(text.substr(position, quote - position));
        const size_t next = skip_blanks(text, std::min(quote + 1, text.size()), syntax);
        if (next == text.size() || text[next] == syntax.separator) return next;
        if (syntax.is_lenient && text[quote + 1] != '"') {
            const size_t end = std::min(text.find(syntax.separator, next), text.size());
            const std::string_view rest = text.substr(quote + 1, end - quote - 1);
            target.append_padded(syntax.trims ? rest.substr(0, rest.find_last_not_of(" \t") + 1) : rest);
            return end;
        }
        target.append('"');
        position = quote + (text[quote + 1] == '"' ? 2 : 1);
    }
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

Splitter::Result unquote_fields(const Scanner& scanner, std::string_view text, const Splitter& splitter,
                                uint32_t wanted, bool is_complete, Bounds& fields, Buffer& rewritten) {
    if (fields.size() > wanted) {
        fields.truncate(wanted);
        is_complete = false;
    }
    if (trim_quotes(scanner, text, fields)) return {text.data(), is_complete};
    split_csv_plainly(text, {splitter.byte, splitter.is_lenient}, fields, rewritten);
    return {rewritten.data(), true};
}

bool split_csv_plainly(std::string_view text, const CsvSyntax& syntax, Bounds& fields, Buffer& rewritten) {
    bool has_stray_quote = false;
    fields.clear();
    rewritten.clear();
    for (size_t position = 0; position <= text.size(); ++position) {
        const size_t begin = rewritten.size();
        position = skip_blanks(text, position, syntax);
        if (position < text.size() && text[position] == '"') {
            position = copy_quoted(text, position + 1, syntax, rewritten);
        } else {
            const size_t end = std::min(text.find(syntax.separator, position), text.size());
            const std::string_view field = text.substr(position, end - position);
            has_stray_quote |= contains(field, '\n') || (field.starts_with(" \"") && !field.ends_with('"'));
            rewritten.append_padded(syntax.trims ? trim_blanks(field) : field);
            position = end;
        }
        fields.add(begin, rewritten.size());
    }
    return has_stray_quote;
}

bool has_harmful_quote(std::string_view record, const CsvSyntax& syntax) {
    if (!contains(record, '\n') && record.find(" \"") == std::string_view::npos) return false;
    Bounds fields;
    Buffer rewritten;
    return split_csv_plainly(record, syntax, fields, rewritten);
}

std::string_view find_quote_fault(std::string_view record, const CsvSyntax& syntax) {
    using enum Quoting::Place;
    if (!contains(record, '"')) return {};
    Quoting quoting;
    for (const char byte : record) {
        quoting.take(byte, syntax);
        if (quoting.place == FieldStart) quoting.quoted_newlines = 0;
        if (quoting.place == InField && quoting.quoted_newlines > 0 && !(syntax.trims && is_space_or_tab(byte)))
            return "a quote in this row runs into later lines, and text follows the one that closes it";
    }
    return quoting.is_open() ? "a quote in this row is never closed" : "";
}

}  // namespace jitawk
