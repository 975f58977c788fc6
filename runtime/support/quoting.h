// Where CSV records end, one byte at a time. The vector scan leaves every unusual stretch to this.
#pragma once

#include "runtime/support/strings.h"

namespace jitawk {

// What a table's cells may be separated by, where nobody has said.
inline constexpr std::string_view kUsualSeparators = ",;\t|";

struct CsvSyntax {
    bool is_separator(char byte) const { return separator != 0 ? byte == separator : contains(kUsualSeparators, byte); }

    char separator = ',';  // Zero while it is not known.
    // As in Python, a quote counts only at the start of a field. In gawk every one protects the newlines after it.
    bool is_lenient = false;
    bool trims = false;             // Blanks may come before that quote.
    std::string_view comment = {};  // What a line begins with if its quotes mean nothing.
};

// What the search carries from one piece of text to the next.
struct Quoting {
    enum class Place : uint8_t { RowStart, FieldStart, InField, InQuotes, AfterQuote, InComment };

    bool is_open() const { return place == Place::InQuotes; }
    bool operator==(const Quoting&) const = default;

    // Returns whether the byte ends a record.
    bool take(char byte, const CsvSyntax& syntax) {
        using enum Place;
        if (place == InQuotes) {
            if (byte == '"') place = AfterQuote;
            if (byte == '\n') ++quoted_newlines;
            return false;
        }
        if (!syntax.comment.empty() && (place == RowStart || comment_bytes > 0)) match_comment(byte, syntax.comment);
        if (byte == '\n') {
            place = RowStart;
        } else if (byte == '"' && place != InComment) {
            has_stray_quote |= place == InField;
            if (place != InField || !syntax.is_lenient) place = InQuotes;
        } else if (place != InComment) {
            const bool is_trimmed = syntax.trims && place <= FieldStart && is_space_or_tab(byte);
            place = is_trimmed || syntax.is_separator(byte) ? FieldStart : InField;
        }
        return byte == '\n';
    }

    Place place = Place::RowStart;
    bool has_stray_quote = false;  // One within a field.
    size_t comment_bytes = 0;      // How much of a comment's prefix the line has so far.
    size_t quoted_newlines = 0;

private:
    void match_comment(char byte, std::string_view prefix) {
        comment_bytes = byte == prefix[comment_bytes] ? comment_bytes + 1 : 0;
        if (comment_bytes < prefix.size()) return;
        comment_bytes = 0;
        place = Place::InComment;
    }
};

}  // namespace jitawk
