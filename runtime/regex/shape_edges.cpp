// Every match touches an edge of the text. One DFA run forwards from the start and one backwards from the
// end find them all, so the cost is that of the matches, however long the text between.
#include <algorithm>

#include "runtime/regex/analysis.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

// The bytes that the text must begin and end with, for some of the alternatives to match.
struct Way {
    ByteClass first;
    ByteClass last;
    bool is_used = false;
};

struct Ways {
    Way from_start;
    Way from_end;  // For the alternatives that are anchored only there.
    bool runs_far_backwards = false;
};

// False if some alternative has no anchor.
bool add_ways(const RegexTree& tree, const RegexNode& node, Ways& ways) {
    if (node.type == Type::Alternatives || node.type == Type::Group)
        return std::ranges::all_of(node.children, [&](const RegexNode& child) { return add_ways(tree, child, ways); });
    const bool at_start = is_anchored(node, Side::Start);
    const bool at_end = is_anchored(node, Side::End);
    if (!at_start && !at_end) return false;
    // An empty match says nothing about the text, unless it is all of it.
    const bool has_bytes = !node.may_be_empty || (at_start && at_end);
    Way& way = at_start ? ways.from_start : ways.from_end;
    way.first |= at_start && has_bytes ? edge_bytes(tree, node, Side::Start) : kAllBytes;
    way.last |= at_end && has_bytes ? edge_bytes(tree, node, Side::End) : kAllBytes;
    way.is_used = true;
    ways.runs_far_backwards |= !at_start && has_broad_loop(tree, node);
    return true;
}

class EdgeMatcher final : public PosixMatcher {
public:
    EdgeMatcher(RegexTree&& tree, const RegexEnvironment& environment, const Ways& ways)
        : PosixMatcher(std::move(tree), environment),
          tries_start_(ways.from_start.is_used),
          tries_end_(ways.from_end.is_used) {}

    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        list_matches(text, encoding_, wanted, matches,
                     [&](size_t from) { return from == 0 ? first_match(text) : match_at_end(text, from); });
    }

    std::string strategy() override {
        if (!tries_end_) return "one DFA run from the start of the text";
        return tries_start_ ? "one DFA run from each end of the text"
                            : "one DFA run backwards from the end of the text";
    }

private:
    bool has_match(std::string_view text) override {
        if (tries_start_ && forwards().match_at<Dfa::Goal::Any>(text, 0).match_end != kNowhere) return true;
        return match_at_end(text, 0).end != kNowhere;
    }

    Span first_match(std::string_view text) override {
        const size_t end = tries_start_ ? forwards().match_at<Dfa::Goal::Longest>(text, 0).match_end : kNowhere;
        return end != kNowhere ? Span{0, end} : match_at_end(text, 0);
    }

    Span match_at_end(std::string_view text, size_t from) {
        const size_t start = tries_end_ ? backwards().leftmost_start(text, from, false) : kNowhere;
        return start != kNowhere ? Span{start, text.size()} : kNoSpan;
    }

    bool tries_start_;
    bool tries_end_;
};

}  // namespace

// Going backwards through .* would read every byte, where the general matcher has vector scans.
std::unique_ptr<Matcher> match_at_edges(RegexTree& tree, const RegexEnvironment& environment) {
    Ways ways;
    if (!add_ways(tree, tree.root, ways) || ways.runs_far_backwards) return nullptr;
    return std::make_unique<EdgeMatcher>(std::move(tree), environment, ways);
}

void narrow_edges(const RegexTree& tree, EdgeFilter& filter) {
    Ways ways;
    if (!add_ways(tree, tree.root, ways)) return;
    const std::array<std::pair<const ByteClass*, unsigned>, 4> places{
        {{&ways.from_start.first, 0},
         {&ways.from_end.first, 1},
         {&ways.from_start.last, EdgeFilter::kLastShift},
         {&ways.from_end.last, EdgeFilter::kLastShift + 1}}};
    unsigned everywhere = 0;
    for (const auto& [bytes, place] : places) everywhere |= *bytes == kAllBytes ? 1U << place : 0;
    filter.ways.fill(static_cast<uint8_t>(everywhere));
    for (const auto& [bytes, place] : places) {
        const auto bit = static_cast<uint8_t>(1U << place);
        if ((everywhere & bit) == 0) bytes->for_each([&](uint8_t byte) { filter.ways[byte] |= bit; });
    }
}

}  // namespace jitawk
