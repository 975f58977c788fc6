// Leftmost-longest matching for any regex: a vector scan proposes starts, and the DFA tries each.
//
// Attempts that overlap would take quadratic time, so their cost is counted, and a linear search
// takes over when it grows. The shapes derive from this, and leave to it what they do not speed up.
// Each part is built at first need, which keeps a regex that is used once cheap.
#pragma once

#include "runtime/regex/captures.h"
#include "runtime/regex/dfa.h"
#include "runtime/regex/prefilter.h"
#include "runtime/regex/shapes.h"

namespace jitawk {

class PosixMatcher : public Matcher {
public:
    PosixMatcher(RegexTree&& tree, const RegexEnvironment& environment);

    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override;
    size_t skip_hopeless(std::string_view text) override;
    void capture(std::string_view text, Span match, Groups& groups) override;
    std::string strategy() override;

protected:
    // The share of offsets above which a scan of the whole buffer would stop in most records anyway.
    static constexpr double kWorthSkippingTo = 0.005;

    bool has_match(std::string_view text) override;
    Span first_match(std::string_view text) override { return find_from(text, 0); }

    Span next_match(std::string_view text, size_t from, size_t& undecided) override;
    Span next_match_warily(std::string_view text, size_t from, size_t& undecided, SearchMemory& memory) final;

    // The first match at or after `from`, or kNoSpan.
    Span find_from(std::string_view text, size_t from);

    const Prefilter& prefilter() { return prefilter_ ? *prefilter_ : build_prefilter(); }
    Dfa& forwards() { return forwards_ ? forwards_->dfa : build(forwards_, Nfa::Form::Compact); }
    Dfa& backwards() { return backwards_ ? backwards_->dfa : build(backwards_, Nfa::Form::Reversed); }
    // Where a match that needs `size` bytes to be recognised could begin unseen.
    size_t tail_start(std::string_view text, size_t from, size_t size) const;

    const RegexTree tree_;
    const ClassScanner& scanner_;

private:
    struct Automaton {
        Automaton(const RegexTree& tree, Nfa::Form form, const ClassScanner* scanner)
            : nfa(tree, form), dfa(nfa, scanner, Dfa::usual_cache_bytes(nfa)) {}
        Nfa nfa;
        Dfa dfa;
    };
    // Streaming wants the first match, and what more text could change.
    enum class Question : uint8_t { Whether, Where, Streaming };
    template <Question Asked>
    class Search;

    [[gnu::cold]] Dfa& build(std::unique_ptr<Automaton>& automaton, Nfa::Form form);
    [[gnu::cold]] const Prefilter& build_prefilter();
    bool has_spent_an_nfa_pass(size_t steps, std::string_view text) const;

    const RegexEnvironment& environment_;
    bool is_anchored_;
    std::unique_ptr<Automaton> forwards_;
    std::unique_ptr<Automaton> backwards_;
    std::unique_ptr<Captures> captures_;
    std::optional<Prefilter> prefilter_;
    std::optional<UsualChoice> usual_choice_;
};

}  // namespace jitawk
