#include "runtime/regex/nfa.h"

#include <algorithm>
#include <ranges>

namespace jitawk {
namespace {

using NodeType = Nfa::Node::Type;

bool holds(Assertion assertion, Nfa::Neighbours neighbours) {
    const bool word_before = neighbours.before == Neighbour::Word;
    const bool word_after = neighbours.after == Neighbour::Word;
    switch (assertion) {
    case Assertion::TextStart: return neighbours.before == Neighbour::Edge;
    case Assertion::TextEnd: return neighbours.after == Neighbour::Edge;
    case Assertion::WordBoundary: return word_before != word_after;
    case Assertion::NotWordBoundary: return word_before == word_after;
    case Assertion::WordStart: return !word_before && word_after;
    case Assertion::WordEnd: return word_before && !word_after;
    }
    return false;
}

Assertion mirrored(Assertion assertion) {
    switch (assertion) {
    case Assertion::TextStart: return Assertion::TextEnd;
    case Assertion::TextEnd: return Assertion::TextStart;
    case Assertion::WordStart: return Assertion::WordEnd;
    case Assertion::WordEnd: return Assertion::WordStart;
    default: return assertion;
    }
}

// Equal for nodes that are plainly the same; zero if that would take a deeper look.
uint64_t sharing_key(const RegexNode& node) {
    if (node.type == RegexNode::Type::Set) return 2 * uint64_t{node.index} + 2;
    return node.type == RegexNode::Type::Assert ? 2 * static_cast<uint64_t>(node.assertion) + 1 : 0;
}

}  // namespace

Nfa::Nfa(const RegexTree& tree, Form form) : tree_(tree), form_(form), boundary_count_(2 * (tree.group_count + 1)) {
    nodes_.reserve(32);
    add({NodeType::Accept, {}, 0, 0});
    start_ = build(tree.root, kAccept);
    visited_in_.resize(nodes_.size());
}

uint32_t Nfa::add(Node node) {
    nodes_.push_back(node);
    return static_cast<uint32_t>(nodes_.size() - 1);
}

// Builds back to front, so that each node knows its successor. Returns the entry.
uint32_t Nfa::build(const RegexNode& node, uint32_t next) {
    switch (node.type) {
    case RegexNode::Type::Set: return add({NodeType::Consume, {}, next, node.index});
    case RegexNode::Type::Assert:
        return add({NodeType::Assert, form_ == Form::Reversed ? mirrored(node.assertion) : node.assertion, next, 0});
    case RegexNode::Type::Repeat: return build_repeat(node, next);
    case RegexNode::Type::Group:
        if (form_ != Form::Exact) return build(node.children.front(), next);
        next = build(node.children.front(), add({NodeType::Save, {}, next, 2 * node.index + 1}));
        return add({NodeType::Save, {}, next, 2 * node.index});
    case RegexNode::Type::Alternatives: return build_alternatives(node, next);
    default: return build_sequence(node.children, next);
    }
}

uint32_t Nfa::build_sequence(Branch items, uint32_t next) {
    for (size_t index = 0; index < items.size(); ++index)
        next = build(items[form_ == Form::Reversed ? index : items.size() - 1 - index], next);
    return next;
}

uint32_t Nfa::build_alternatives(const RegexNode& node, uint32_t next) {
    constexpr size_t kFewestToShare = 5;
    if (form_ == Form::Exact || node.children.size() < kFewestToShare) {
        uint32_t entry = build(node.children.front(), next);
        for (const RegexNode& child : std::span(node.children).subspan(1))
            entry = add({NodeType::Split, {}, entry, build(child, next)});
        return entry;
    }
    std::vector<Branch> branches;
    for (const RegexNode& child : node.children) {
        const RegexNode& inner = child.type == RegexNode::Type::Group ? child.children.front() : child;
        branches.push_back(inner.type == RegexNode::Type::Sequence ? Branch(inner.children) : Branch(&inner, 1));
    }
    return build_trie(branches, next, 0);
}

uint32_t Nfa::build_trie(std::span<Branch> branches, uint32_t next, size_t depth) {
    constexpr size_t kDeepest = 32;
    const bool is_reversed = form_ == Form::Reversed;
    const auto head = [&](Branch branch) -> const RegexNode& { return is_reversed ? branch.back() : branch.front(); };
    const auto key = [&](Branch branch) { return branch.empty() || depth == kDeepest ? 0 : sharing_key(head(branch)); };
    std::ranges::sort(branches, {}, key);
    std::optional<uint32_t> entry;
    while (!branches.empty()) {
        const Branch first = branches.front();
        size_t count = 1;
        while (key(first) != 0 && count < branches.size() && key(branches[count]) == key(first)) ++count;
        for (Branch& branch : branches.first(count > 1 ? count : 0))
            branch = branch.subspan(is_reversed ? 0 : 1, branch.size() - 1);
        const uint32_t shared = count == 1 ? build_sequence(first, next)
                                           : build(head(first), build_trie(branches.first(count), next, depth + 1));
        entry = entry ? add({NodeType::Split, {}, *entry, shared}) : shared;
        branches = branches.subspan(count);
    }
    return *entry;
}

uint32_t Nfa::build_nonempty(const RegexNode& body, uint32_t next) {
    if (form_ != Form::Exact || !body.may_be_empty) return build(body, next);
    const uint32_t boundary = std::exchange(boundary_count_, boundary_count_ + 2);
    return add({NodeType::Save, {}, build(body, add({NodeType::Save, {}, next, boundary + 1})), boundary});
}

uint32_t Nfa::build_repeat(const RegexNode& node, uint32_t next) {
    const RegexNode& body = node.children.front();
    uint32_t entry = next;
    uint32_t required = node.least;
    if (node.most == RegexNode::kUnbounded) {
        const uint32_t loop = add({NodeType::Split, {}, 0, next});
        const uint32_t last_copy = build(body, loop);
        nodes_[loop].next = last_copy;
        entry = required == 0 ? loop : last_copy;
        // A round that comes back empty to where it began is dropped, so the first begins elsewhere.
        if (required == 0 && form_ == Form::Exact && body.may_be_empty)
            entry = add({NodeType::Split, {}, last_copy, next});
        if (required > 0) --required;
    } else {
        for (uint32_t round = node.most; round > node.least; --round)
            entry = add({NodeType::Split, {}, round == 1 ? build(body, entry) : build_nonempty(body, entry), next});
    }
    for (; required > 0; --required) entry = build(body, entry);
    return entry;
}

Neighbour Nfa::classify(char32_t code) const {
    return tree_.has_word_assertions && is_word_character(code, tree_.flags.encoding) ? Neighbour::Word
                                                                                      : Neighbour::Other;
}

bool Nfa::holds_at(Assertion assertion, std::string_view text, size_t position) const {
    if (assertion == Assertion::TextStart) return position == 0;
    if (assertion == Assertion::TextEnd) return position == text.size();
    return holds(assertion, neighbours_at(text, position));
}

Nfa::Neighbours Nfa::neighbours_at(std::string_view text, size_t position) const {
    return {before(text, position), position == text.size()
                                        ? Neighbour::Edge
                                        : classify(decode(text.substr(position), tree_.flags.encoding).code)};
}

void Nfa::begin_closure() { ++closure_number_; }

void Nfa::follow(uint32_t from, Neighbours neighbours, std::vector<uint32_t>& reached) {
    pending_.push_back(from);
    while (!pending_.empty()) {
        const uint32_t index = pending_.back();
        pending_.pop_back();
        if (std::exchange(visited_in_[index], closure_number_) == closure_number_) continue;
        const Node& node = nodes_[index];
        if (node.type == NodeType::Split) {
            pending_.push_back(node.other);
            pending_.push_back(node.next);
        } else if (node.type == NodeType::Consume || node.type == NodeType::Accept) {
            reached.push_back(index);
        } else if (node.type == NodeType::Save || holds(node.assertion, neighbours)) {
            pending_.push_back(node.next);
        }
    }
}

std::optional<Span> Nfa::search(std::string_view text, size_t from, size_t& undecided) {
    // Threads stay ordered by start, so the earliest start claims each node.
    struct Thread {
        uint32_t node;
        size_t start;
    };
    std::vector<Thread> threads;
    std::vector<Thread> advanced;
    std::vector<uint32_t> reached;
    std::optional<Span> best;
    for (size_t position = from; !best || !threads.empty();) {
        const bool at_end = position == text.size();
        const Character next = at_end ? Character{} : decode(text.substr(position), tree_.flags.encoding);
        const Neighbours neighbours = neighbours_at(text, position);
        if (!best) threads.push_back({start_, position});
        begin_closure();
        for (const Thread thread : threads) {
            if (best && thread.start > best->begin) break;
            if (at_end && thread.node != kAccept) undecided = std::min(undecided, thread.start);
            reached.clear();
            follow(thread.node, neighbours, reached);
            for (const uint32_t index : reached) {
                if (index == kAccept) {
                    best = {thread.start, position};
                } else if (!at_end && tree_.sets[nodes_[index].other].contains(next.code)) {
                    advanced.push_back({nodes_[index].next, thread.start});
                }
            }
        }
        if (at_end) break;
        threads.swap(advanced);
        advanced.clear();
        position += next.size;
    }
    return best;
}

std::vector<std::vector<uint32_t>> Nfa::list_predecessors() const {
    std::vector<std::vector<uint32_t>> predecessors(nodes_.size());
    for (uint32_t index = kAccept + 1; index < nodes_.size(); ++index) {
        predecessors[nodes_[index].next].push_back(index);
        if (nodes_[index].type == NodeType::Split) predecessors[nodes_[index].other].push_back(index);
    }
    return predecessors;
}

std::vector<uint32_t> Nfa::longest_ends(std::string_view text) { return walk_backwards(text, true); }

std::vector<uint32_t> Nfa::unfinished_attempts(std::string_view text) { return walk_backwards(text, false); }

std::vector<uint32_t> Nfa::walk_backwards(std::string_view text, bool seeks_matches) {
    // Threads stay ordered by end, so the latest end claims each node.
    struct Thread {
        uint32_t node;
        uint32_t end;
    };
    const std::vector<std::vector<uint32_t>> predecessors = list_predecessors();
    std::vector<uint32_t> ends(text.size() + 1, kNoEnd);
    std::vector<Thread> threads;
    std::vector<Thread> advanced;
    for (uint32_t index = kAccept + 1; !seeks_matches && index < nodes_.size(); ++index) threads.push_back({index, 0});
    for (size_t position = text.size();;) {
        const Character last =
            position == 0 ? Character{} : decode_last(text.substr(0, position), tree_.flags.encoding);
        const Neighbours neighbours = neighbours_at(text, position);
        if (seeks_matches) threads.push_back({kAccept, static_cast<uint32_t>(position)});
        begin_closure();
        for (const Thread thread : threads) {
            for (pending_.push_back(thread.node); !pending_.empty();) {
                const uint32_t index = pending_.back();
                pending_.pop_back();
                if (std::exchange(visited_in_[index], closure_number_) == closure_number_) continue;
                if (index == start_) ends[position] = thread.end;
                for (const uint32_t earlier : predecessors[index]) {
                    const Node& node = nodes_[earlier];
                    if (node.type == NodeType::Consume) {
                        if (tree_.sets[node.other].contains(last.code)) advanced.push_back({earlier, thread.end});
                    } else if (node.type != NodeType::Assert || holds(node.assertion, neighbours)) {
                        pending_.push_back(earlier);
                    }
                }
            }
        }
        if (position == 0) return ends;
        threads.swap(advanced);
        advanced.clear();
        position -= last.size;
    }
}

// A depth-first search that never tries a node twice at one position.
void Nfa::capture(std::string_view text, Span match, Groups& groups) const {
    constexpr size_t kUnset = ~size_t{0};
    struct Choice {
        uint32_t node;  // Or, when undoing a save, its boundary.
        size_t position;
        bool undoes_save = false;
    };
    std::vector<bool> is_tried(nodes_.size() * (match.end - match.begin + 1));
    const size_t group_boundaries = 2 * (size_t{tree_.group_count} + 1);
    std::vector<size_t> boundaries(boundary_count_, kUnset);
    for (std::vector<Choice> choices{{start_, match.begin}}; !choices.empty();) {
        const auto [index, position, undoes_save] = choices.back();
        choices.pop_back();
        if (undoes_save) boundaries[index] = position;
        if (undoes_save || is_tried[(position - match.begin) * nodes_.size() + index]) continue;
        const Node& node = nodes_[index];
        const bool ends_round = node.type == NodeType::Save && node.other >= group_boundaries && node.other % 2 == 1;
        if (ends_round && boundaries[node.other - 1] == position) continue;
        is_tried[(position - match.begin) * nodes_.size() + index] = true;
        if (node.type == NodeType::Accept && position == match.end) break;
        if (node.type == NodeType::Split) choices.push_back({node.other, position});
        if (node.type == NodeType::Save)
            choices.push_back({node.other, std::exchange(boundaries[node.other], position), true});
        if (node.type == NodeType::Consume && position < match.end) {
            const Character next = decode(text.substr(position), tree_.flags.encoding);
            if (tree_.sets[node.other].contains(next.code)) choices.push_back({node.next, position + next.size});
        } else if (node.type == NodeType::Split || node.type == NodeType::Save ||
                   (node.type == NodeType::Assert && holds(node.assertion, neighbours_at(text, position)))) {
            choices.push_back({node.next, position});
        }
    }
    for (size_t first = 2; first < group_boundaries; first += 2) {
        groups.push_back(boundaries[first] == kUnset ? std::nullopt
                                                     : std::optional(Span{boundaries[first], boundaries[first + 1]}));
    }
}

}  // namespace jitawk
