#pragma once

#include "runtime/io/splitter.h"
#include "runtime/program/specials.h"

namespace jitawk {

class Context;

// Whichever of FS, FPAT and FIELDWIDTHS was set last.
class FieldSyntax {
public:
    const Splitter& splitter() const { return splitter_; }

    void choose(Context& context, Special variable, Text text);
    void choose_csv(const Context& context, char separator);
    // In paragraph mode a newline separates too, if FS is a single character.
    void set_paragraph_mode(Context& context, bool is_on);
    void copy_from(Context& context, const FieldSyntax& other);

private:
    void use_regex(Context& context, Splitter::Mode mode, std::string_view source);
    void apply_trim(const Context& context);
    void parse_widths(Context& context, std::string_view text);

    Splitter splitter_;
    Special variable_ = Special::FS;
    bool is_paragraph_mode_ = false;
    std::shared_ptr<Regex> regex_;
    std::vector<FieldWidth> widths_;
};

}  // namespace jitawk
