// A fixed number of bytes, each from its own class. The regex is its own fingerprint, and needs no automaton.
#include <algorithm>

#include "runtime/regex/analysis.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

class SequenceMatcher final : public PosixMatcher {
public:
    SequenceMatcher(RegexTree&& tree, const RegexEnvironment& environment, Fingerprint&& whole)
        : PosixMatcher(std::move(tree), environment), whole_(std::move(whole)) {
        if (whole_.frequency() <= kWorthSkippingTo) proven_size_ = whole_.size();
    }

    Span next_match(std::string_view text, size_t from, size_t& undecided) override {
        Fingerprint::Cursor cursor(text);
        if (const Span match = next(text, cursor, from); match.end != kNowhere) return match;
        undecided = std::min(undecided, tail_start(text, from, whole_.size()));
        return kNoSpan;
    }

    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        Fingerprint::Cursor cursor(text);
        matches.clear();
        for (Span match{0, 0}; matches.size() < wanted.count; matches.add(match.begin, match.end)) {
            match = next(text, cursor, match.end);
            if (match.end == kNowhere) return;
        }
    }

    size_t skip_hopeless(std::string_view text) override {
        return proven_size_ == 0 ? 0 : std::min(first_match(text).begin, text.size());
    }

    std::string strategy() override {
        return whole_.literal().empty() ? "a vector search for the sequence of character classes"
                                        : "a vector search for the literal text";
    }

private:
    bool has_match(std::string_view text) override { return first_match(text).end != kNowhere; }
    Span first_match(std::string_view text) override {
        Fingerprint::Cursor cursor(text);
        return next(text, cursor, 0);
    }

    [[gnu::always_inline]] Span next(std::string_view text, Fingerprint::Cursor& cursor, size_t from) const {
        const size_t start =
            whole_.size() <= kLongestSequence ? cursor.next(whole_, from) : find_long_literal(text, from);
        return start == kNowhere ? kNoSpan : Span{start, start + whole_.size()};
    }

    // memmem() stays linear on any text.
    size_t find_long_literal(std::string_view text, size_t from) const {
        const void* found = memmem(text.data() + from, text.size() - from, whole_.literal().data(), whole_.size());
        return found == nullptr ? kNowhere : static_cast<size_t>(static_cast<const char*>(found) - text.data());
    }

    Fingerprint whole_;
};

// With an anchor there is just one place to look.
class AnchoredSequenceMatcher final : public PosixMatcher {
public:
    AnchoredSequenceMatcher(RegexTree&& tree, const RegexEnvironment& environment, Sequence&& whole, bool at_start,
                            bool at_end)
        : PosixMatcher(std::move(tree), environment), whole_(std::move(whole)), at_start_(at_start), at_end_(at_end) {}

    void find_all(std::string_view text, Wanted, Bounds& matches) override {
        matches.clear();
        if (const Span match = first_match(text); match.end != kNowhere) matches.add(match.begin, match.end);
    }

    std::string strategy() override {
        return concat("one comparison at the ", at_start_ ? "start" : "end", " of the text");
    }

private:
    bool has_match(std::string_view text) override { return first_match(text).end != kNowhere; }
    [[gnu::always_inline]] Span first_match(std::string_view text) override {
        const size_t size = whole_.size();
        if (text.size() < size || (at_start_ && at_end_ && text.size() > size)) return kNoSpan;
        const size_t start = at_start_ ? 0 : text.size() - size;
        return whole_.fits(text.data() + start) ? Span{start, start + size} : kNoSpan;
    }

    Sequence whole_;
    bool at_start_;
    bool at_end_;
};

}  // namespace

std::unique_ptr<Matcher> match_as_sequence(RegexTree& tree, const RegexEnvironment& environment) {
    std::span<const RegexNode> items = tree.root.type == Type::Sequence ? std::span(std::as_const(tree.root.children))
                                                                        : std::span(&std::as_const(tree.root), 1);
    const bool at_start =
        !items.empty() && items.front().type == Type::Assert && is_anchored(items.front(), Side::Start);
    if (at_start) items = items.subspan(1);
    const bool at_end = !items.empty() && items.back().type == Type::Assert && is_anchored(items.back(), Side::End);
    if (at_end) items = items.first(items.size() - 1);

    std::vector<ByteClass> positions;
    positions.reserve(items.size());
    if (!std::ranges::all_of(items, [&](const RegexNode& item) { return add_positions(tree, item, positions); }))
        return nullptr;
    if (at_start || at_end) {
        return std::make_unique<AnchoredSequenceMatcher>(std::move(tree), environment, Sequence(std::move(positions)),
                                                         at_start, at_end);
    }
    if (positions.empty()) return nullptr;
    Fingerprint whole(std::move(positions), environment.scanner->classes);
    if (whole.size() > kLongestSequence && whole.literal().empty()) return nullptr;
    return std::make_unique<SequenceMatcher>(std::move(tree), environment, std::move(whole));
}

}  // namespace jitawk
