#include "runtime/regex/analysis.h"

#include <algorithm>

namespace jitawk {
namespace {

using Type = RegexNode::Type;

constexpr ByteClass kContinuationBytes = ByteClass::of_range(0x80, 0xbf);

void add_items(const RegexNode& node, Items& items) {
    if (node.type != Type::Sequence && node.type != Type::Group) return items.push_back(&node);
    for (const RegexNode& child : node.children) add_items(child, items);
}

const RegexNode& child_from(const RegexNode& node, Side side, size_t index) {
    return node.children[side == Side::Start ? index : node.children.size() - 1 - index];
}

ByteClass set_bytes(const RegexTree& tree, uint32_t set) {
    return is_narrow(tree, set) ? tree.single_bytes[set] : tree.single_bytes[set] | kHighBytes;
}

// Walks the tree with the set of offsets at which each node may begin, as a bit mask.
class LeadingBytes {
public:
    explicit LeadingBytes(const RegexTree& tree) : tree_(tree) {}

    std::vector<ByteClass> of(std::span<const RegexNode* const> items) {
        Offsets offsets = 1;
        for (const RegexNode* item : items) offsets = advance(*item, offsets);
        const size_t count = steps_left_ > 0 ? std::min(static_cast<size_t>(std::countr_zero(offsets)), kDeepest) : 0;
        return {positions_.begin(), positions_.begin() + count};
    }

private:
    using Offsets = uint32_t;
    static constexpr size_t kDeepest = 16;
    static constexpr Offsets kTracked = (1U << kDeepest) - 1;

    Offsets advance(const RegexNode& node, Offsets offsets) {
        if (offsets == 0 || steps_left_ == 0) return 0;
        --steps_left_;
        if (node.type == Type::Set) return advance_set(node.index, offsets);
        if (node.type == Type::Repeat) return advance_repeat(node, offsets);
        Offsets any = 0;
        for (const RegexNode& child : node.children) {
            if (node.type == Type::Alternatives) {
                any |= advance(child, offsets);
            } else {
                offsets = advance(child, offsets);
            }
        }
        return node.type == Type::Alternatives ? any : offsets;
    }

    Offsets allow(const ByteClass& bytes, Offsets offsets) {
        for (Offsets rest = offsets; rest != 0; rest &= rest - 1)
            positions_[static_cast<size_t>(std::countr_zero(rest))] |= bytes;
        return offsets << 1 & kTracked;
    }

    Offsets advance_set(uint32_t set, Offsets offsets) {
        if (is_narrow(tree_, set)) return allow(tree_.single_bytes[set], offsets);
        if (const std::string literal = wide_literal(tree_, set); !literal.empty()) {
            for (const char byte : literal) offsets = allow(ByteClass::of(byte), offsets);
            return offsets;
        }
        Offsets ends = offsets = allow(set_bytes(tree_, set), offsets);
        for (size_t size = 1; size < kLongestCharacter; ++size) ends |= offsets = allow(kContinuationBytes, offsets);
        return ends;
    }

    // Offsets only grow, so after kDeepest rounds more of them change nothing.
    Offsets advance_repeat(const RegexNode& node, Offsets offsets) {
        const RegexNode& body = node.children.front();
        for (size_t round = 0; round < std::min<size_t>(node.least, kDeepest + 1); ++round)
            offsets = advance(body, offsets);
        Offsets fresh = offsets;
        for (uint32_t round = node.least; round < node.most && fresh != 0; ++round) {
            fresh = advance(body, fresh) & ~offsets;
            offsets |= fresh;
        }
        return offsets;
    }

    const RegexTree& tree_;
    std::array<ByteClass, kDeepest> positions_;
    size_t steps_left_ = 100'000;  // Nested repeats multiply.
};

}  // namespace

Items list_items(const RegexNode& node) {
    Items items;
    items.reserve(node.children.size() + 1);
    add_items(node, items);
    return items;
}

bool is_anchored(const RegexNode& node, Side side) {
    switch (node.type) {
    case Type::Assert: return node.assertion == (side == Side::Start ? Assertion::TextStart : Assertion::TextEnd);
    case Type::Alternatives:
        return std::ranges::all_of(node.children, [&](const RegexNode& child) { return is_anchored(child, side); });
    case Type::Sequence:
    case Type::Group: return !node.children.empty() && is_anchored(child_from(node, side, 0), side);
    default: return false;
    }
}

std::string wide_literal(const RegexTree& tree, uint32_t set) {
    const CharacterSet& members = tree.sets[set];
    if (tree.flags.encoding == Encoding::Bytes || !members.is_single()) return {};
    const char32_t code = members.first_member();
    return code >= 0x80 && is_code_point(code) ? encode(code, Encoding::Utf8) : std::string();
}

ByteClass edge_bytes(const RegexTree& tree, const RegexNode& node, Side side) {
    if (node.type == Type::Set) return set_bytes(tree, node.index);
    ByteClass bytes;
    for (size_t index = 0; index < node.children.size(); ++index) {
        const RegexNode& child = child_from(node, side, index);
        bytes |= edge_bytes(tree, child, side);
        if (node.type == Type::Sequence && !child.may_be_empty) break;
    }
    return bytes;
}

ByteClass inner_bytes(const RegexTree& tree, const RegexNode& node) {
    if (node.type == Type::Set) return set_bytes(tree, node.index);
    ByteClass bytes;
    for (const RegexNode& child : node.children) bytes |= inner_bytes(tree, child);
    return bytes;
}

size_t longest_match(const RegexTree& tree, const RegexNode& node) {
    if (node.type == Type::Set) return is_narrow(tree, node.index) ? 1 : kLongestCharacter;
    if (node.type == Type::Repeat && node.most == RegexNode::kUnbounded) return kLongMatch;
    size_t size = 0;
    for (const RegexNode& child : node.children) {
        const size_t part = longest_match(tree, child);
        size = std::min(node.type == Type::Alternatives ? std::max(size, part) : size + part, kLongMatch);
    }
    return node.type == Type::Repeat ? std::min(size * node.most, kLongMatch) : size;
}

std::vector<ByteClass> leading_bytes(const RegexTree& tree, std::span<const RegexNode* const> items) {
    return LeadingBytes(tree).of(items);
}

bool add_positions(const RegexTree& tree, const RegexNode& node, std::vector<ByteClass>& positions) {
    const auto add = [&](const RegexNode& child) { return add_positions(tree, child, positions); };
    switch (node.type) {
    case Type::Sequence:
    case Type::Group: return std::ranges::all_of(node.children, add);
    case Type::Repeat:
        for (uint32_t round = 0; node.least == node.most && round < node.least; ++round) {
            if (positions.size() > kLongestSequence || !add(node.children.front())) return false;
        }
        return node.least == node.most;
    case Type::Set: break;
    default: return false;
    }
    if (is_narrow(tree, node.index)) {
        positions.push_back(tree.single_bytes[node.index]);
        return true;
    }
    const std::string literal = wide_literal(tree, node.index);
    for (const char byte : literal) positions.push_back(ByteClass::of(byte));
    return !literal.empty();
}

bool has_broad_loop(const RegexTree& tree, const RegexNode& node) {
    if (node.type == Type::Repeat && node.most == RegexNode::kUnbounded && node.children.front().type == Type::Set) {
        constexpr ByteClass kPrintable = ByteClass::of_range(' ', '~');
        return (tree.single_bytes[node.children.front().index] & kPrintable) == kPrintable;
    }
    return std::ranges::any_of(node.children, [&](const RegexNode& child) { return has_broad_loop(tree, child); });
}

}  // namespace jitawk
