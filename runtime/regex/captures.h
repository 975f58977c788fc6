// Finds the groups of a known match: by a quick walk if it can, else by Oniguruma, else in linear time.
// All three choose as a backtracker would.
#pragma once

#include "runtime/regex/group_walk.h"
#include "runtime/regex/oniguruma.h"

namespace jitawk {

class Captures {
public:
    Captures(const RegexTree& tree, const RegexEnvironment& environment);

    void find(std::string_view text, Span match, Groups& groups);

private:
    bool suits_oniguruma(std::string_view text, Span match) const;

    const RegexTree& tree_;
    const RegexEnvironment& environment_;
    Nfa nfa_;
    std::optional<GroupWalk> walk_;
    std::unique_ptr<GroupFinder> oniguruma_;
    bool defeats_oniguruma_ = false;
};

}  // namespace jitawk
