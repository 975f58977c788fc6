// A short chain of sets, each perhaps repeated or optional. Bit masks follow every way through it at
// once (see scan_chain.h), which gives the longest match from a start and, read backwards, its groups.
//
// Only the first few likely starts are tried this way: where those fail, the general matcher goes on.
#include <algorithm>

#include "runtime/regex/analysis.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"
#include "runtime/support/scan_chain.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

struct ChainPlan {
    Chain chain;
    // In a straight chain, two ways that cross must meet. So a search that looks past its match
    // passes no later one, and taking the last offset for each group's bounds is the greedy parse.
    bool is_straight = true;
    std::vector<std::pair<uint8_t, uint8_t>> group_steps;  // The step that begins each, and the one after it.
};

class ChainPlanner {
public:
    explicit ChainPlanner(const RegexTree& tree) : tree_(tree) {}

    std::optional<ChainPlan> run() {
        if (tree_.has_word_assertions || tree_.group_count > Chain::kMostSteps) return std::nullopt;
        plan_.group_steps.resize(tree_.group_count);
        if (!add(tree_.root) || size() == 0) return std::nullopt;
        return std::move(plan_);
    }

private:
    uint8_t size() const { return plan_.chain.size; }

    // These return false if the regex is no chain, or too long a one.
    bool add_step(const Chain::Step& step) {
        if (size() == Chain::kMostSteps || plan_.chain.ends_with_text) return false;
        plan_.chain.storage[plan_.chain.size++] = step;
        return true;
    }
    bool add_action(Chain::Action action) {
        plan_.is_straight = false;
        return add_step({.action = action});
    }

    bool add(const RegexNode& node) {
        switch (node.type) {
        case Type::Set: return add_set(node.index, false, false);
        case Type::Repeat: return add_repeat(node);
        case Type::Alternatives: return add_alternatives(node.children);
        case Type::Sequence:
            return std::ranges::all_of(node.children, [&](const RegexNode& child) { return add(child); });
        case Type::Assert:
            (node.assertion == Assertion::TextStart ? plan_.chain.begins_with_text : plan_.chain.ends_with_text) = true;
            return node.assertion == Assertion::TextEnd || size() == 0;
        case Type::Group: break;
        }
        const uint8_t first = size();
        const bool is_added = add(node.children.front());
        plan_.group_steps[node.index - 1] = {first, size()};
        return is_added;
    }

    bool add_set(uint32_t set, bool repeats, bool is_optional) {
        const std::string literal = wide_literal(tree_, set);
        if (literal.empty() || repeats || is_optional) {
            plan_.chain.needs_ascii |= !is_narrow(tree_, set);
            return add_step({tree_.single_bytes[set], repeats, is_optional});
        }
        return std::ranges::all_of(literal, [&](char byte) { return add_step({ByteClass::of(byte)}); });
    }

    bool add_repeat(const RegexNode& node) {
        const RegexNode& body = node.children.front();
        const bool is_unbounded = node.most == RegexNode::kUnbounded;
        const uint32_t copies = is_unbounded ? std::max(node.least, 1U) : node.most;
        if (copies > Chain::kMostSteps || (body.type != Type::Set && (is_unbounded || body.may_be_empty))) return false;
        plan_.is_straight &= body.type == Type::Set;
        for (uint32_t copy = 1; copy <= copies; ++copy) {
            const bool is_optional = copy > node.least;
            const bool is_added =
                body.type == Type::Set ? add_set(body.index, is_unbounded && copy == copies, is_optional)
                : is_optional          ? add_action(Chain::Action::Fork) && add(body) && add_action(Chain::Action::Join)
                                       : add(body);
            if (!is_added) return false;
        }
        return true;
    }

    bool add_alternatives(std::span<const RegexNode> choices) {
        if (choices.size() == 1) return add(choices.front());
        return add_action(Chain::Action::Fork) && add(choices.front()) && add_action(Chain::Action::Switch) &&
               add_alternatives(choices.subspan(1)) && add_action(Chain::Action::Join);
    }

    const RegexTree& tree_;
    ChainPlan plan_;
};

class ChainMatcher final : public PosixMatcher {
public:
    ChainMatcher(RegexTree&& tree, const RegexEnvironment& environment, ChainPlan&& plan)
        : PosixMatcher(std::move(tree), environment), chains_(*scanner_.chains), plan_(std::move(plan)) {}

    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        if (!plan_.is_straight || plan_.chain.begins_with_text) return PosixMatcher::find_all(text, wanted, matches);
        Fingerprint::Cursor cursor(text);
        matches.clear();
        for (Span match{0, 0}; matches.size() < wanted.count; matches.add(match.begin, match.end)) {
            match = try_likely_starts(text, cursor, match.end);
            if (match.begin == kNowhere) return;
            if (match.end == ChainScanner::kNotAscii) return PosixMatcher::find_all(text, wanted, matches);
            if (match.end == ChainScanner::kNoMatch) match = find_from(text, match.begin + 1);
            if (match.begin == kNowhere) return;
        }
    }

    void capture(std::string_view text, Span match, Groups& groups) override {
        const size_t size = match.end - match.begin;
        std::array<uint64_t, Chain::kMostSteps> marks;
        if (!plan_.is_straight || size >= 64 ||
            !chains_.trace({text.data() + match.begin, size}, plan_.chain, marks.data()))
            return PosixMatcher::capture(text, match, groups);
        const std::span<const Chain::Step> steps = plan_.chain.steps();
        std::array<size_t, Chain::kMostSteps + 1> offsets;
        size_t offset = offsets[steps.size()] = size;
        for (size_t index = steps.size(); index-- > 0;) {
            const size_t latest = offset - (steps[index].is_optional ? 0 : 1);
            offset = offsets[index] = latest - static_cast<size_t>(std::countl_zero(marks[index] << (63 - latest)));
        }
        groups.resize(plan_.group_steps.size() + 1);
        auto group = groups.begin();
        *group = match;
        for (const auto& [first, end] : plan_.group_steps)
            *++group = std::optional(Span{match.begin + offsets[first], match.begin + offsets[end]});
    }

    std::string strategy() override {
        return plan_.chain.begins_with_text ? "a chain of bit masks from the start of the text"
               : prefilter().is_selective() ? "a vector scan for a likely start, then a chain of bit masks"
                                            : "a chain of bit masks";
    }

private:
    bool has_match(std::string_view text) override {
        if (!plan_.chain.begins_with_text) {
            const Prefilter& filter = prefilter();
            if (filter.proof) return filter.proof->find(text) != kNowhere;
            if (text.size() >= 64 && filter.is_selective()) return PosixMatcher::has_match(text);
        }
        const size_t end = chains_.any_match(text, plan_.chain);
        return end == ChainScanner::kNotAscii ? PosixMatcher::has_match(text) : end != ChainScanner::kNoMatch;
    }

    Span first_match(std::string_view text) override {
        if (plan_.chain.begins_with_text) {
            const size_t end = chains_.longest_from_start(text, plan_.chain);
            if (end == ChainScanner::kNotAscii) return find_from(text, 0);
            return end == ChainScanner::kNoMatch ? kNoSpan : Span{0, end};
        }
        Fingerprint::Cursor cursor(text);
        const Span match = try_likely_starts(text, cursor, 0);
        if (match.end < ChainScanner::kNotAscii || match.begin == kNowhere) return match;
        return find_from(text, match.begin + (match.end == ChainScanner::kNoMatch ? 1 : 0));
    }

    // The last start that was tried and what the chain says of it, or kNoSpan if no likely one is left.
    [[gnu::always_inline]] Span try_likely_starts(std::string_view text, Fingerprint::Cursor& cursor, size_t from) {
        const Prefilter& filter = prefilter();
        for (int tries_left = 2;; --tries_left) {
            const size_t found = cursor.next_likely(*filter.fingerprint, from);
            if (found == kNowhere) return kNoSpan;
            const size_t start = filter.longest_lead_in == 0 ? found : filter.lead_in_start(text, from, found);
            const size_t size = chains_.longest_from_start({text.data() + start, text.size() - start}, plan_.chain);
            if (size < ChainScanner::kNotAscii) return {start, start + size};
            if (size == ChainScanner::kNotAscii || start < found || tries_left == 0) return {start, size};
            from = start + 1;
        }
    }

    const ChainScanner& chains_;
    ChainPlan plan_;
};

}  // namespace

std::unique_ptr<Matcher> match_as_chain(RegexTree& tree, const RegexEnvironment& environment) {
    if (environment.scanner->classes.chains == nullptr) return nullptr;
    std::optional<ChainPlan> plan = ChainPlanner(tree).run();
    if (!plan) return nullptr;
    if (!plan->chain.begins_with_text) {
        // It must have a fingerprint, and not be one that is better read from the end.
        if (tree.root.may_be_empty || (plan->chain.ends_with_text && !has_broad_loop(tree, tree.root))) return nullptr;
    }
    return std::make_unique<ChainMatcher>(std::move(tree), environment, std::move(*plan));
}

}  // namespace jitawk
