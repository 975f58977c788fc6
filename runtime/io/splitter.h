// The ways to cut text into fields, for records and for split() and patsplit().
#pragma once

#include "runtime/regex/regex.h"
#include "runtime/text/text_rules.h"
#include "runtime/value/value.h"

namespace jitawk {

struct FieldWidth {
    size_t skip;
    size_t width;
};

struct Splitter {
    enum class Mode : uint8_t { Blanks, Byte, Separator, Pattern, Characters, Widths, Csv, Trimmed };

    struct Result {
        const char* text;  // What the bounds refer to: the text itself, or `rewritten`.
        bool is_complete;
    };

    // What a string means as FS. For Mode::Separator, the caller supplies the regex.
    static Splitter for_separator(Text separator, Encoding encoding) {
        if (separator.size() == 0) return {Mode::Characters};
        const char first = *separator.data();
        if (separator.size() > 1 || separator.kind() == Kind::Regex || (!is_ascii(first) && encoding == Encoding::Utf8))
            return {Mode::Separator};
        return for_byte(first);
    }
    static Splitter for_byte(char byte) { return {byte == ' ' ? Mode::Blanks : Mode::Byte, byte}; }

    // As under --trim.
    Splitter trimmed() const {
        Splitter result = *this;
        if (mode != Mode::Blanks && mode != Mode::Characters)
            result.untrimmed = std::exchange(result.mode, Mode::Trimmed);
        return result;
    }
    // As Record::State::joint.
    char joint() const { return mode == Mode::Blanks ? ' ' : mode == Mode::Byte && byte != ' ' ? byte : '\0'; }
    Mode mode_before_trimming() const { return mode == Mode::Trimmed ? untrimmed : mode; }

    // Finds at least the first `wanted` fields of padded text.
    Result split(const TextRules& rules, std::string_view text, uint32_t wanted, Bounds& fields,
                 Buffer& rewritten) const;
    std::vector<std::string> split_into_strings(const TextRules& rules, std::string_view padded_text) const;

    Mode mode = Mode::Blanks;
    char byte = 0;
    bool is_lenient = false;  // As in CsvSyntax.
    Regex* regex = nullptr;
    std::span<const FieldWidth> widths = {};
    Mode untrimmed = Mode::Blanks;  // For Mode::Trimmed, how the fields are found.
};

}  // namespace jitawk
