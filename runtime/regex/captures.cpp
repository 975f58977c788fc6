#include "runtime/regex/captures.h"

#include <algorithm>

namespace jitawk {

Captures::Captures(const RegexTree& tree, const RegexEnvironment& environment)
    : tree_(tree), environment_(environment), nfa_(tree) {
    if (environment.uses_shapes && !tree.repeats_empty_match) walk_.emplace(nfa_, environment.scanner->classes);
}

void Captures::find(std::string_view text, Span match, Groups& groups) {
    if (walk_ && walk_->capture(text, match, groups)) return;
    groups.assign(1, match);
    if (suits_oniguruma(text, match)) {
        if (!oniguruma_) oniguruma_ = make_group_finder(tree_, environment_);
        if (oniguruma_->capture(text, match, groups)) return;
        defeats_oniguruma_ = true;
    }
    nfa_.capture(text, match, groups);
}

// Oniguruma takes long to give up, lets a loop end with an empty round where POSIX does not, and
// would need each of the locale's classes listed for all of Unicode.
bool Captures::suits_oniguruma(std::string_view text, Span match) const {
    if (defeats_oniguruma_ || tree_.repeats_empty_match) return false;
    if (environment_.encoding == Encoding::Bytes) return true;
    const size_t begin = match.begin > 0 ? match.begin - 1 : 0;
    const std::string_view around = text.substr(begin, match.end + 1 - begin);
    return environment_.scanner->find_non_ascii(around) == around.size() ||
           !(tree_.has_word_assertions || std::ranges::any_of(tree_.sets, &CharacterSet::depends_on_locale));
}

}  // namespace jitawk
