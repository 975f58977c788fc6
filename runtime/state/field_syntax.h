#pragma once

#include "runtime/io/splitter.h"
#include "runtime/program/options.h"
#include "runtime/program/specials.h"

namespace jitawk {

class Context;

// How records are split into fields.
class FieldSyntax {
public:
    // What decides that, besides the options and the values of the built-in variables.
    struct Choice {
        Special variable = Special::FS;  // Whichever of FS, FPAT and FIELDWIDTHS was set last.
        char csv_separator = 0;          // If this is not zero, records are CSV and the variables do not count.
        char found_separator = 0;        // Likewise, one that a header has shown to be right in place of blanks.
    };

    const Splitter& splitter() const { return splitter_; }
    Choice choice() const { return choice_; }

    // For a choice that leaves the variables out.
    static Splitter splitter_for(const RunOptions& options, char separator);

    // Call it again whenever the chosen variable or RS changes.
    void choose(Context& context, Choice choice);

    bool is_given = false;  // The program or its command line has set one of those variables.

private:
    void use_variable(Context& context, Text text);
    void use_regex(Context& context, Splitter::Mode mode, std::string_view source);
    void parse_widths(Context& context, std::string_view text);

    Choice choice_;
    Splitter splitter_ = Splitter::for_byte(' ');
    std::shared_ptr<Regex> regex_;
    std::vector<FieldWidth> widths_;
};

}  // namespace jitawk
