#include "runtime/regex/matcher.h"

#include "runtime/regex/dfa.h"
#include "runtime/regex/oniguruma.h"
#include "runtime/regex/prefilter.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// find(from) gives the first match at or after an offset.
template <typename Find>
void list_matches(std::string_view text, Encoding encoding, uint32_t wanted, Bounds& matches, Find find) {
    matches.clear();
    for (size_t from = 0; matches.size() < wanted;) {
        const std::optional<Span> match = find(from);
        if (!match) return;
        const bool touches_previous = matches.size() > 0 && matches.end(matches.size() - 1) == match->begin;
        if (!match->empty() || !touches_previous) matches.add(match->begin, match->end);
        from = match->end;
        if (from == text.size()) return;
        if (match->empty()) from += decode(text.substr(from), encoding).size;
    }
}

std::optional<Span> first_listed_match(std::span<const uint32_t> longest_ends, size_t from) {
    while (from < longest_ends.size() && longest_ends[from] == Nfa::kNoEnd) ++from;
    return from < longest_ends.size() ? std::optional(Span{from, longest_ends[from]}) : std::nullopt;
}

// Leftmost-longest matching: a vector scan proposes starts, and the DFA tries each.
class PosixMatcher final : public Matcher {
public:
    PosixMatcher(RegexTree tree, const RegexEnvironment& environment)
        : Matcher(environment.encoding),
          environment_(environment),
          scanner_(*environment.scanner),
          tree_(std::move(tree)),
          nfa_(tree_),
          dfa_(nfa_),
          is_anchored_(is_anchored(tree_.root)),
          prefilter_(environment.uses_prefilters && !is_anchored_ ? make_prefilter(nfa_) : Prefilter()) {}

    bool test(std::string_view text) override {
        if (is_anchored_) return dfa_.longest_at(text, 0).match_end != Dfa::kNoMatch;
        if (prefilter_.literal) {
            if (prefilter_.literal->find(scanner_, text, 0) == std::string_view::npos) return false;
            if (prefilter_.is_literal) return true;
        }
        size_t undecided = 0;
        return prefilter_.is_selective ? try_candidates(text, 0, undecided).has_value() : dfa_.has_match(text, 0);
    }

    std::optional<Span> search(std::string_view text, size_t from, size_t& undecided) override {
        if (is_anchored_) return from == 0 ? try_at(text, 0, undecided).match : std::nullopt;
        if (prefilter_.literal) {
            const size_t start = prefilter_.literal->find(scanner_, text, from);
            const size_t size = prefilter_.literal->literal().size();
            if (start == std::string_view::npos) {
                undecided = std::min(undecided, prefilter_.is_literal ? tail_start(text, from, size) : from);
                return std::nullopt;
            }
            if (prefilter_.is_literal) return Span{start, start + size};
        }
        return try_candidates(text, from, undecided);
    }

    void find_all(std::string_view text, uint32_t wanted, Bounds& matches) override {
        if (const std::optional<ByteRanges>& run = prefilter_.run) {
            const ScanResult result = matches.fill(wanted, [&](uint32_t limit, uint32_t* bounds) {
                return scanner_.find_runs(text, *run, limit, bounds);
            });
            if (!result.needs_care || !prefilter_.run_needs_valid_text || is_valid_utf8(text)) return;
        }
        // A search may look far past a short match. Once that has cost as much as one pass of the
        // NFA would, which finds every match at once, the rest come from such a pass.
        const size_t most_steps = steps_ + (text.size() + 1024) * nfa_.size();
        std::vector<uint32_t> longest_ends;
        list_matches(text, environment_.encoding, wanted, matches, [&](size_t from) {
            if (steps_ <= most_steps) [[likely]]
                return find(text, from);
            if (longest_ends.empty()) longest_ends = nfa_.longest_ends(text);
            return first_listed_match(longest_ends, from);
        });
    }

    void capture(std::string_view text, Span match, Groups& groups) override {
        groups.assign(1, match);
        if (tree_.group_count == 0) return;
        if (suits_oniguruma(text, match)) {
            if (!group_finder_) group_finder_ = make_group_finder(tree_, environment_);
            if (group_finder_->capture(text, match, groups)) return;
            defeats_oniguruma_ = true;
        }
        nfa_.capture(text, match, groups);
    }

    std::string strategy() const override {
        if (is_anchored_) return "one DFA run from the start of the text";
        if (prefilter_.is_literal) return "a vector search for the literal text";
        if (prefilter_.run) return "a vector scan for runs of one character class";
        std::string words;
        if (prefilter_.literal)
            words = concat("a vector search for ", in_quotes(prefilter_.literal->literal()), ", then ");
        return words + (prefilter_.is_selective ? "a vector scan for likely starts, each tried by the DFA" : "the DFA");
    }

private:
    struct Attempt {
        std::optional<Span> match;
        size_t cost;
    };

    // Oniguruma takes long to give up, lets a loop end with an empty round where POSIX does not, and
    // would need each of the locale's classes listed for all of Unicode.
    bool suits_oniguruma(std::string_view text, Span match) const {
        if (defeats_oniguruma_ || tree_.repeats_empty_match) return false;
        if (environment_.encoding == Encoding::Bytes) return true;
        const size_t begin = match.begin > 0 ? match.begin - 1 : 0;
        const std::string_view around = text.substr(begin, match.end + 1 - begin);
        return scanner_.find_non_ascii(around) == around.size() ||
               !(tree_.has_word_assertions || std::ranges::any_of(tree_.sets, &CharacterSet::depends_on_locale));
    }

    Attempt try_at(std::string_view text, size_t start, size_t& undecided) {
        const Dfa::Attempt attempt = dfa_.longest_at(text, start);
        steps_ += attempt.stopped_at - start;
        if (attempt.could_go_on) undecided = std::min(undecided, start);
        if (attempt.match_end == Dfa::kNoMatch) return {std::nullopt, attempt.stopped_at - start};
        return {Span{start, attempt.match_end}, 0};
    }

    // Where a match that needs `size` bytes to be recognised could begin unseen.
    size_t tail_start(std::string_view text, size_t from, size_t size) const {
        size_t start = std::max(from + size, text.size()) - size;
        while (start > from && start < text.size() && is_inside_character(text, start, environment_.encoding)) --start;
        return start;
    }

    std::optional<Span> try_candidates(std::string_view text, size_t from, size_t& undecided) {
        size_t wasted = 0;
        for (size_t start = from; start <= text.size(); ++start) {
            if (const std::optional<Fingerprint>& fingerprint = prefilter_.fingerprint) {
                start += scanner_.find_fingerprint(text.substr(start), *fingerprint);
                if (start == text.size()) {
                    if (undecided > from)
                        undecided = std::min(undecided, tail_start(text, from, fingerprint->second_offset));
                    break;
                }
            }
            if (start < text.size() && is_inside_character(text, start, environment_.encoding)) continue;
            const Attempt attempt = try_at(text, start, undecided);
            if (attempt.match) return attempt.match;
            // Failed attempts that overlap would take quadratic time.
            wasted += attempt.cost;
            if (wasted > 4096 + 32 * (start - from)) return search_in_linear_time(text, start, undecided);
        }
        return std::nullopt;
    }

    std::optional<Span> search_in_linear_time(std::string_view text, size_t from, size_t& undecided) {
        steps_ += (text.size() - from) * nfa_.size() / 2;
        if (dfa_.has_match(text, from)) return nfa_.search(text, from, undecided);
        undecided = std::min(undecided, from);
        return std::nullopt;
    }

    const RegexEnvironment& environment_;
    const Scanner& scanner_;
    RegexTree tree_;
    Nfa nfa_;
    Dfa dfa_;
    bool is_anchored_;
    Prefilter prefilter_;
    std::unique_ptr<GroupFinder> group_finder_;
    bool defeats_oniguruma_ = false;
    size_t steps_ = 0;  // Roughly what all searches so far have cost.
};

RegexTree parse_source(std::string_view source, const RegexEnvironment& environment, bool ignores_case,
                       std::vector<Decoded::Problem>& problems) {
    Decoded decoded = decode_regex(source, *environment.dialect, environment.encoding);
    problems = std::move(decoded.problems);
    RegexTree tree = parse_regex(decoded.text, {environment.encoding, ignores_case, environment.has_gnu_operators});
    if (!tree.error.empty()) problems.push_back(invalid_regex(source, tree.error));
    return tree;
}

}  // namespace

Decoded::Problem invalid_regex(std::string_view source, std::string_view reason) {
    constexpr size_t kShown = 60;
    return {0, concat("invalid regex /", source.substr(0, kShown), source.size() > kShown ? "..." : "", "/: ", reason),
            true};
}

void Matcher::find_all(std::string_view text, uint32_t wanted, Bounds& matches) {
    list_matches(text, encoding_, wanted, matches, [&](size_t from) { return find(text, from); });
}

CompiledRegex compile_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case) {
    if (environment.is_perl) return compile_perl_regex(source, environment, ignores_case);
    CompiledRegex compiled;
    RegexTree tree = parse_source(source, environment, ignores_case, compiled.problems);
    if (tree.error.empty()) compiled.matcher = std::make_unique<PosixMatcher>(std::move(tree), environment);
    return compiled;
}

std::vector<Decoded::Problem> check_regex(std::string_view source, const RegexEnvironment& environment) {
    if (environment.is_perl) return compile_perl_regex(source, environment, false).problems;
    std::vector<Decoded::Problem> problems;
    parse_source(source, environment, false, problems);
    return problems;
}

}  // namespace jitawk
