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

}  // namespace

Nfa::Nfa(const RegexTree& tree) : tree_(tree), nodes_{{NodeType::Accept, {}, 0, 0}}, start_(build(tree.root, kAccept)) {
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
    case RegexNode::Type::Assert: return add({NodeType::Assert, node.assertion, next, 0});
    case RegexNode::Type::Repeat: return build_repeat(node, next);
    case RegexNode::Type::Group:
        next = build(node.children.front(), add({NodeType::Save, {}, next, 2 * node.index + 1}));
        return add({NodeType::Save, {}, next, 2 * node.index});
    case RegexNode::Type::Alternatives: {
        uint32_t entry = build(node.children.front(), next);
        for (const RegexNode& child : std::span(node.children).subspan(1)) {
            entry = add({NodeType::Split, {}, entry, build(child, next)});
        }
        return entry;
    }
    default:
        for (auto child = node.children.rbegin(); child != node.children.rend(); ++child) next = build(*child, next);
        return next;
    }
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
        if (required > 0) --required;
    } else {
        for (uint32_t count = node.least; count < node.most; ++count)
            entry = add({NodeType::Split, {}, build(body, entry), next});
    }
    for (; required > 0; --required) entry = build(body, entry);
    return entry;
}

Neighbour Nfa::classify(char32_t code) const {
    return tree_.has_word_assertions && is_word_character(code, tree_.flags.encoding) ? Neighbour::Word
                                                                                      : Neighbour::Other;
}

Neighbour Nfa::before(std::string_view text, size_t position) const {
    if (position == 0) return Neighbour::Edge;
    if (!tree_.has_word_assertions) return Neighbour::Other;
    return classify(decode_last(text.substr(0, position), tree_.flags.encoding).code);
}

Nfa::Neighbours Nfa::neighbours_at(std::string_view text, size_t position) const {
    return {before(text, position), position == text.size()
                                        ? Neighbour::Edge
                                        : classify(decode(text.substr(position), tree_.flags.encoding).code)};
}

void Nfa::begin_closure() { ++closure_number_; }

void Nfa::follow(uint32_t from, std::optional<Neighbours> neighbours, std::vector<uint32_t>& reached) {
    pending_.push_back(from);
    while (!pending_.empty()) {
        const uint32_t index = pending_.back();
        pending_.pop_back();
        if (std::exchange(visited_in_[index], closure_number_) == closure_number_) continue;
        const Node& node = nodes_[index];
        if (node.type == NodeType::Split) {
            pending_.insert(pending_.end(), {node.other, node.next});
        } else if (node.type == NodeType::Consume || node.type == NodeType::Accept) {
            reached.push_back(index);
        } else if (node.type == NodeType::Save || !neighbours || holds(node.assertion, *neighbours)) {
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

std::vector<uint32_t> Nfa::longest_ends(std::string_view text) {
    // Threads stay ordered by end, so the latest end claims each node.
    struct Thread {
        uint32_t node;
        uint32_t end;
    };
    const std::vector<std::vector<uint32_t>> predecessors = list_predecessors();
    std::vector<uint32_t> ends(text.size() + 1, kNoEnd);
    std::vector<Thread> threads;
    std::vector<Thread> advanced;
    for (size_t position = text.size();;) {
        const Character last =
            position == 0 ? Character{} : decode_last(text.substr(0, position), tree_.flags.encoding);
        const Neighbours neighbours = neighbours_at(text, position);
        threads.push_back({kAccept, static_cast<uint32_t>(position)});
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
    std::vector<size_t> boundaries(2 * (size_t{tree_.group_count} + 1), kUnset);
    for (std::vector<Choice> choices{{start_, match.begin}}; !choices.empty();) {
        const auto [index, position, undoes_save] = choices.back();
        choices.pop_back();
        if (undoes_save) boundaries[index] = position;
        if (undoes_save || is_tried[(position - match.begin) * nodes_.size() + index]) continue;
        is_tried[(position - match.begin) * nodes_.size() + index] = true;
        const Node& node = nodes_[index];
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
    for (size_t first = 2; first < boundaries.size(); first += 2) {
        groups.push_back(boundaries[first] == kUnset ? std::nullopt
                                                     : std::optional(Span{boundaries[first], boundaries[first + 1]}));
    }
}

}  // namespace jitawk
