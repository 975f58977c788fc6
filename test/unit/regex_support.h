// The oracle that regex tests compare with.
#pragma once

#include "runtime/regex/compile.h"
#include "runtime/regex/nfa.h"
#include "runtime/support/strings.h"
#include "test/unit/support.h"

namespace jitawk::test {

// Finds every match by the plain simulation alone.
class NfaMatcher final : public Matcher {
public:
    explicit NfaMatcher(const RegexTree& tree) : Matcher(tree.flags.encoding), nfa_(tree) {}
    Span next_match(std::string_view text, size_t from, size_t& undecided) override {
        return nfa_.search(text, from, undecided).value_or(kNoSpan);
    }
    void capture(std::string_view text, Span match, Groups& groups) override {
        groups.assign(1, match);
        nfa_.capture(text, match, groups);
    }
    std::string strategy() override { return "the NFA"; }

private:
    Nfa nfa_;
};

}  // namespace jitawk::test
