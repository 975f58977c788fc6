#include "driver/mawk_words.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

struct Meaning {
    std::string_view name;
    std::string_view option;
};

// There is no limit for `sprintf` to raise, and intervals always work.
constexpr Meaning kMeanings[] = {
    {"compat", "traditional"},
    {"dump", ""},
    {"exec", "exec"},
    {"help", "help"},
    {"interactive", "interactive"},
    {"posix", "posix"},
    {"posix_space", ""},
    {"random", ""},
    {"re-interval", "re-interval"},
    {"repetitions", "re-interval"},
    {"sprintf", "re-interval"},
    {"traditional", "traditional"},
    {"usage", "usage"},
    {"version", "version"},
};

const Meaning* find_meaning(std::string_view start) {
    const Meaning* found = std::ranges::find_if(kMeanings, [&](const Meaning& row) {
        return equal_ignoring_ascii_case(row.name.substr(0, start.size()), start);
    });
    return start.empty() || found == std::end(kMeanings) ? nullptr : found;
}

}  // namespace

std::optional<std::vector<MawkWord>> read_mawk_words(std::string_view text) {
    std::vector<MawkWord> words;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view item = rest.substr(0, rest.find(','));
        rest.remove_prefix(std::min(item.size() + 1, rest.size()));
        const std::string_view name = item.substr(0, item.find('='));
        const Meaning* meaning = find_meaning(name);
        if (words.empty() && meaning == nullptr) return std::nullopt;
        words.push_back({meaning != nullptr ? meaning->name : name, meaning != nullptr ? meaning->option : "",
                         std::string(item.substr(std::min(name.size() + 1, item.size())))});
    }
    return words;
}

}  // namespace jitawk
