#include "runtime/regex/posix_matcher.h"

#include <algorithm>

#include "runtime/regex/analysis.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

Span first_listed_match(std::span<const uint32_t> longest_ends, size_t from) {
    while (from < longest_ends.size() && longest_ends[from] == Nfa::kNoEnd) ++from;
    return from < longest_ends.size() ? Span{from, longest_ends[from]} : kNoSpan;
}

}  // namespace

// Finds matches in one text, from left to right.
template <PosixMatcher::Question Asked>
class PosixMatcher::Search {
public:
    Search(PosixMatcher& matcher, std::string_view text)
        : matcher_(matcher), prefilter_(matcher.prefilter()), text_(text), cursor_(text) {}

    [[gnu::always_inline]] Span next(size_t from) {
        if (matcher_.is_anchored_ && from > 0) return kNoSpan;
        const size_t earlier_steps = steps;
        size_t last = matcher_.is_anchored_ ? 0 : text_.size();
        const bool scans = prefilter_.fingerprint && !matcher_.is_anchored_;
        for (size_t start = from; !scans || propose(start, last);) {
            for (; start <= last; ++start) {
                if (!may_begin_at(start)) continue;
                if (const size_t end = attempt(start); end != kNowhere) return {start, end};
                if (is_wasteful(steps - earlier_steps, start - from, start)) [[unlikely]]
                    return in_linear_time(start, steps - earlier_steps);
                if (prefilter_.leading_run_exits)
                    start += matcher_.scanner_.find_member(text_.substr(start), *prefilter_.leading_run_exits);
            }
            if (!scans) break;
        }
        return kNoSpan;
    }

    size_t steps = 0;  // Roughly what it has cost so far.
    size_t undecided = kNowhere;

private:
    // Moves on to the next stretch of offsets where a match may begin.
    [[gnu::always_inline]] bool propose(size_t& start, size_t& last) {
        if (prefilter_.longest_lead_in == 0) {
            start = last = cursor_.next_likely(*prefilter_.fingerprint, start);
        } else {
            last = cursor_.next(*prefilter_.fingerprint, start);
            if (last != kNowhere) start = prefilter_.lead_in_start(text_, start, last);
        }
        return last != kNowhere;
    }

    [[gnu::always_inline]] bool may_begin_at(size_t start) const {
        if (start == text_.size()) return true;
        return prefilter_.first_bytes.contains(text_[start]) && !is_inside_character(text_, start, matcher_.encoding_);
    }

    [[gnu::always_inline]] size_t attempt(size_t start) {
        constexpr Dfa::Goal kGoal = Asked == Question::Whether ? Dfa::Goal::Any : Dfa::Goal::Longest;
        const Dfa::Attempt result = matcher_.forwards().template match_at<kGoal>(text_, start);
        steps += result.stopped_at - start;
        if (Asked == Question::Streaming && result.could_go_on) undecided = std::min(undecided, start);
        return result.match_end;
    }

    // A pass of the reversed DFA reads all the rest of the text; the NFA is slower, but stops at the match.
    bool suits_reversal(size_t wasted, size_t start) const {
        return Asked == Question::Where && text_.size() - start < 16 * wasted;
    }
    bool is_wasteful(size_t wasted, size_t progress, size_t start) const {
        if (wasted <= 256 + 8 * progress || matcher_.is_anchored_) return false;
        return Asked == Question::Whether || suits_reversal(wasted, start) || wasted > 4096 + 32 * progress;
    }

    [[gnu::always_inline]] Span in_linear_time(size_t from, size_t wasted) {
        if (!matcher_.forwards().has_match(text_, from)) {
            undecided = std::min(undecided, from);
            return kNoSpan;
        }
        if (Asked == Question::Whether) return {from, from};
        if (suits_reversal(wasted, from)) {
            steps += 2 * (text_.size() - from);
            const size_t start = matcher_.backwards().leftmost_start(text_, from, true);
            return {start, matcher_.forwards().template match_at<Dfa::Goal::Longest>(text_, start).match_end};
        }
        Nfa& nfa = matcher_.forwards_->nfa;
        steps += (text_.size() - from) * nfa.size() / 2;
        size_t lowered = undecided;
        const Span match = nfa.search(text_, from, lowered).value_or(kNoSpan);
        undecided = lowered;
        return match;
    }

    PosixMatcher& matcher_;
    const Prefilter& prefilter_;
    std::string_view text_;
    Fingerprint::Cursor cursor_;
};

PosixMatcher::PosixMatcher(RegexTree&& tree, const RegexEnvironment& environment)
    : Matcher(environment.encoding),
      tree_(std::move(tree)),
      scanner_(environment.scanner->classes),
      environment_(environment),
      is_anchored_(is_anchored(tree_.root, Side::Start)) {
    if (environment.uses_shapes) narrow_edges(tree_, edges_);
}

Dfa& PosixMatcher::build(std::unique_ptr<Automaton>& automaton, Nfa::Form form) {
    automaton = std::make_unique<Automaton>(tree_, form, environment_.uses_shapes ? &scanner_ : nullptr);
    return automaton->dfa;
}

const Prefilter& PosixMatcher::build_prefilter() {
    if (!environment_.uses_prefilters) return prefilter_.emplace();
    return prefilter_.emplace(make_prefilter(tree_, scanner_, environment_.uses_shapes));
}

bool PosixMatcher::has_match(std::string_view text) {
    if (is_anchored_) return forwards().match_at<Dfa::Goal::Any>(text, 0).match_end != kNowhere;
    if (const std::optional<Fingerprint>& proof = prefilter().proof) return proof->find(text) != kNowhere;
    if (!prefilter_->is_selective()) return forwards().has_match(text, 0);
    return Search<Question::Whether>(*this, text).next(0).end != kNowhere;
}

Span PosixMatcher::find_from(std::string_view text, size_t from) {
    return Search<Question::Where>(*this, text).next(from);
}

size_t PosixMatcher::tail_start(std::string_view text, size_t from, size_t size) const {
    size_t start = std::max(from + size, text.size()) - size;
    while (start > from && start < text.size() && is_inside_character(text, start, encoding_)) --start;
    return start;
}

Span PosixMatcher::next_match(std::string_view text, size_t from, size_t& undecided) {
    Search<Question::Streaming> search(*this, text);
    const Span match = search.next(from);
    streaming_steps_ += search.steps;
    undecided = std::min(undecided, search.undecided);
    if (match.end != kNowhere) return match;
    if (prefilter_->fingerprint && !is_anchored_) {
        const size_t cut_fingerprint = tail_start(text, from, prefilter_->fingerprint->size());
        const size_t start = prefilter_->lead_in_start(text, from, cut_fingerprint);
        undecided = std::min(undecided, tail_start(text, from, text.size() - start));
    }
    return kNoSpan;
}

// A search may look far past a short match. Once that has cost as much as one pass of the
// NFA would, which finds every match at once, the rest come from such a pass.
inline bool PosixMatcher::has_spent_an_nfa_pass(size_t steps, std::string_view text) const {
    const size_t steps_per_node = text.size() + 1024;
    return steps > steps_per_node && steps > steps_per_node * (forwards_ ? forwards_->nfa.size() : 1);
}

Span PosixMatcher::next_match_warily(std::string_view text, size_t from, size_t& undecided, SearchMemory& memory) {
    if (!has_spent_an_nfa_pass(memory.steps, text)) [[likely]] {
        streaming_steps_ = 0;
        const Span match = next_match(text, from, undecided);
        memory.steps += streaming_steps_;
        return match;
    }
    if (memory.matcher != this) {
        // IGNORECASE has changed, so this matcher must earn its own pass.
        if (std::exchange(memory.matcher, this) != nullptr) {
            memory = {};
            return next_match(text, from, undecided);
        }
        forwards();
        memory.longest_ends = forwards_->nfa.longest_ends(text);
        memory.unfinished_attempts = forwards_->nfa.unfinished_attempts(text);
    }
    const Span match = first_listed_match(memory.longest_ends, from);
    const std::span<const uint32_t> tried =
        std::span(memory.unfinished_attempts).first(std::min(match.begin, text.size()) + 1);
    undecided = std::min(undecided, first_listed_match(tried, from).begin);
    return match;
}

void PosixMatcher::find_all(std::string_view text, Wanted wanted, Bounds& matches) {
    if (!usual_choice_) usual_choice_ = find_usual_choice(tree_, environment_);
    if (usual_choice_->matcher && scanner_.find_member(text, usual_choice_->other_starts) == text.size())
        return usual_choice_->matcher->find_all(text, wanted, matches);
    Search<Question::Where> search(*this, text);
    std::vector<uint32_t> longest_ends;
    list_matches(text, encoding_, wanted, matches, [&](size_t from) __attribute__((always_inline)) {
        if (!has_spent_an_nfa_pass(search.steps, text)) [[likely]]
            return search.next(from);
        if (longest_ends.empty()) longest_ends = forwards_->nfa.longest_ends(text);
        return first_listed_match(longest_ends, from);
    });
}

size_t PosixMatcher::skip_hopeless(std::string_view text) {
    const std::optional<Fingerprint>& fingerprint = prefilter().proof ? prefilter_->proof : prefilter_->fingerprint;
    if (!fingerprint || fingerprint->frequency() > kWorthSkippingTo) return 0;
    return std::min(fingerprint->find(text), text.size());
}

void PosixMatcher::capture(std::string_view text, Span match, Groups& groups) {
    if (tree_.group_count == 0) return groups.assign(1, match);
    if (!captures_) captures_ = std::make_unique<Captures>(tree_, environment_);
    captures_->find(text, match, groups);
}

std::string PosixMatcher::strategy() {
    if (is_anchored_) return "one DFA run from the start of the text";
    if (!prefilter().is_selective()) return "the DFA";
    if (prefilter_->longest_lead_in == 0) return "a vector scan for likely starts, each tried by the DFA";
    const std::string_view literal = prefilter_->fingerprint->literal();
    return concat("a vector search for ", literal.empty() ? "a rare part" : in_quotes(literal), ", then the DFA");
}

}  // namespace jitawk
