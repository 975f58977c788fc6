// The ways to cut text into fields, for records and for split() and patsplit().
#pragma once

#include "runtime/program/specials.h"
#include "runtime/regex/regex.h"

namespace jitawk {

struct FieldWidth {
    size_t skip;
    size_t width;
};

struct Splitter {
    enum class Mode : uint8_t { Blanks, Byte, Separator, Pattern, Characters, Widths, Csv };

    struct Result {
        const char* text;  // What the bounds refer to: the text itself, or `rewritten`.
        bool is_complete;
        bool has_stray_quote = false;  // In CSV, a quote within a field that does not begin with one.
    };

    // What a string means as FS. For Mode::Separator, the caller supplies the regex.
    static Splitter for_separator(Text separator, Encoding encoding);

    // Finds at least the first `wanted` fields of padded text.
    Result split(Context& context, std::string_view text, uint32_t wanted, Bounds& fields, Buffer& rewritten) const;

    Mode mode = Mode::Blanks;
    char byte = 0;
    Regex* regex = nullptr;
    std::span<const FieldWidth> widths = {};
};

// Whichever of FS, FPAT and FIELDWIDTHS was set last.
class FieldSyntax {
public:
    const Splitter& splitter() const { return splitter_; }

    void choose(Context& context, Special variable, Text text);
    void choose_csv(char separator) { splitter_ = {Splitter::Mode::Csv, separator}; }
    // In paragraph mode a newline separates too, if FS is a single character.
    void set_paragraph_mode(Context& context, bool is_on);
    void copy_from(Context& context, const FieldSyntax& other);

private:
    void use_regex(Context& context, Splitter::Mode mode, std::string_view source);
    void parse_widths(Context& context, std::string_view text);

    Splitter splitter_;
    Special variable_ = Special::FS;
    bool is_paragraph_mode_ = false;
    std::shared_ptr<Regex> regex_;
    std::vector<FieldWidth> widths_;
};

}  // namespace jitawk
