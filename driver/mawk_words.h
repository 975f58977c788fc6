// What follows -W in mawk: words in either case, shortened or not, with commas between.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace jitawk {

struct MawkWord {
    std::string_view name;
    std::string_view option;  // Ours that does the same, if any.
    std::string value = {};
};

// Nothing if the text is rather one of gawk's long options.
std::optional<std::vector<MawkWord>> read_mawk_words(std::string_view text);

}  // namespace jitawk
