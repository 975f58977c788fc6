// All from the first of one byte to the last of another: \(.*\) or #.* or .*\/ has one match at most, which a search
// from each end finds.
#include <cstring>

#include "runtime/regex/analysis.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"
#include "runtime/support/lane.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

constexpr int kEdge = -1;  // In place of a byte: the span goes to that edge of the text.

class SpanMatcher final : public PosixMatcher {
public:
    SpanMatcher(RegexTree&& tree, const RegexEnvironment& environment, int opening, int closing)
        : PosixMatcher(std::move(tree), environment), opening_(opening), closing_(closing) {
        matches_once_ = true;
    }

    std::string strategy() override { return "a search for a byte from each end of the text"; }

private:
    bool has_match(std::string_view text) override { return first_match(text).end != kNowhere; }

    Span first_match(std::string_view text) override {
        const char* end = text.data() + text.size();
        const char* first = text.data();
        if (opening_ != kEdge) first = static_cast<const char*>(std::memchr(first, opening_, text.size()));
        if (first == nullptr) return kNoSpan;
        if (closing_ != kEdge) {
            const char* inside = first + (opening_ != kEdge ? 1 : 0);
            end = static_cast<const char*>(memrchr(inside, closing_, static_cast<size_t>(end - inside)));
            if (end == nullptr) return kNoSpan;
            ++end;
        }
        // The dot stops at a byte that is no character.
        if (encoding_ == Encoding::Utf8 && !is_all_ascii({first, end})) return find_from(text, 0);
        return {static_cast<size_t>(first - text.data()), static_cast<size_t>(end - text.data())};
    }

    int opening_;
    int closing_;
};

bool is_any_text(const RegexTree& tree, const RegexNode& node) {
    if (node.type != Type::Repeat || node.least != 0 || node.most != RegexNode::kUnbounded) return false;
    const RegexNode& body = node.children.front();
    const ByteClass& needed = tree.flags.encoding == Encoding::Bytes ? kAllBytes : kAsciiBytes;
    return body.type == Type::Set && (tree.single_bytes[body.index] & needed) == needed;
}

// The ASCII byte that the node is, or kEdge for the anchor.
std::optional<int> end_of_span(const RegexTree& tree, const RegexNode& node, Assertion anchor) {
    if (node.type == Type::Assert && node.assertion == anchor) return kEdge;
    const int byte =
        node.type == Type::Set && is_narrow(tree, node.index) ? tree.single_bytes[node.index].only_member() : -1;
    return byte >= 0 && byte < 0x80 ? std::optional(byte) : std::nullopt;
}

}  // namespace

std::unique_ptr<Matcher> match_as_span(RegexTree& tree, const RegexEnvironment& environment) {
    const Items items = list_items(tree.root);
    if (items.size() < 2 || items.size() > 3) return nullptr;
    const size_t middle = items.size() == 3 || is_any_text(tree, *items[1]) ? 1 : 0;
    const std::optional<int> opening = middle == 1 ? end_of_span(tree, *items[0], Assertion::TextStart) : kEdge;
    const std::optional<int> closing =
        middle + 1 < items.size() ? end_of_span(tree, *items.back(), Assertion::TextEnd) : kEdge;
    if (!is_any_text(tree, *items[middle]) || !opening || !closing || (opening == kEdge && closing == kEdge))
        return nullptr;
    return std::make_unique<SpanMatcher>(std::move(tree), environment, *opening, *closing);
}

}  // namespace jitawk
