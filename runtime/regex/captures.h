// Finds the groups of a known match: by a quick walk if it can, else by a search that tries nothing twice.
// Both choose as a backtracker would.
#pragma once

#include "runtime/regex/group_walk.h"
#include "runtime/regex/matcher.h"

namespace jitawk {

class Captures {
public:
    Captures(const RegexTree& tree, const RegexEnvironment& environment) : nfa_(tree) {
        if (environment.uses_shapes && !tree.repeats_empty_match) walk_.emplace(nfa_, environment.scanner->classes);
    }

    void find(std::string_view text, Span match, Groups& groups) {
        if (walk_ && walk_->capture(text, match, groups)) return;
        groups.assign(1, match);
        nfa_.capture(text, match, groups);
    }

private:
    Nfa nfa_;
    std::optional<GroupWalk> walk_;
};

}  // namespace jitawk
