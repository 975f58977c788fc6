#pragma once

#include "runtime/program/options.h"

namespace jitawk {

// Takes options one at a time from the front of a command line: -x, -xVALUE, -x VALUE, --name,
// --name=VALUE, --name VALUE, -W name, and any unambiguous start of a name.
class OptionReader {
public:
    struct Option {
        const OptionSyntax* syntax = nullptr;  // Null after an error.
        std::string_view value;
        std::string error;
        bool is_unknown = false;  // The word is still among the operands.
    };

    OptionReader(std::vector<const OptionSyntax*> known, std::span<const std::string> words)
        : known_(std::move(known)), words_(words) {}

    // Empty once the options end.
    std::optional<Option> next();
    // The word that the next option begins, or nothing.
    std::string_view next_word() const {
        return bundled_letters_.empty() && !words_.empty() ? std::string_view(words_.front()) : "";
    }
    std::string_view take_word();
    std::span<const std::string> operands() const { return words_; }

private:
    Option short_option();
    Option long_option(std::string_view text);
    Option with_value(const OptionSyntax& syntax, std::optional<std::string_view> attached);

    std::vector<const OptionSyntax*> known_;
    std::span<const std::string> words_;
    std::string_view bundled_letters_;
};

// The lines of --help for these options.
std::string describe_options(std::span<const OptionSyntax* const> options);

}  // namespace jitawk
