// Oniguruma finds capture groups within a match that the DFA has already bounded, and runs --regex=perl.
#pragma once

#include "runtime/regex/matcher.h"
#include "runtime/regex/syntax.h"

namespace jitawk {

class GroupFinder {
public:
    virtual ~GroupFinder() = default;
    // Appends the groups from the first on. False if Oniguruma gives up, or misses the match.
    virtual bool capture(std::string_view text, Span match, Groups& groups) = 0;
};

std::unique_ptr<GroupFinder> make_group_finder(const RegexTree& tree, const RegexEnvironment& environment);

CompiledRegex compile_perl_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case);

// Opens the shared library at first need, which keeps it out of every start-up.
const OnigurumaApi* load_oniguruma_dynamically();

}  // namespace jitawk

// For native binaries, which link the library only if their program refers to this.
extern "C" const jitawk::OnigurumaApi* jitawk_linked_oniguruma();
