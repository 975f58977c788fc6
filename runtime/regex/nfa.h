// A Thompson automaton over characters.
//
// search() simulates it directly, in time proportional to text size times automaton size. That is
// slow but plainly right: it is the DFA's oracle in tests, and its fallback on hostile input.
#pragma once

#include <optional>
#include <span>

#include "runtime/regex/syntax.h"

namespace jitawk {

struct Span {
    size_t begin;
    size_t end;

    bool empty() const { return begin == end; }
    bool operator==(const Span&) const = default;
};

// Group n of a match is at index n; a group that took no part is empty.
using Groups = std::vector<std::optional<Span>>;

// What assertions need to know about the character on one side of a position.
enum class Neighbour : uint8_t { Edge, Word, Other };

class Nfa {
public:
    struct Node {
        enum class Type : uint8_t { Consume, Split, Assert, Save, Accept };
        Type type;
        Assertion assertion;
        uint32_t next;
        uint32_t other;  // The set to consume, a split's second choice, or the group boundary to save.
    };
    static constexpr uint32_t kAccept = 0;

    explicit Nfa(const RegexTree& tree);

    const RegexTree& tree() const { return tree_; }
    size_t size() const { return nodes_.size(); }
    const Node& node(uint32_t index) const { return nodes_[index]; }
    uint32_t start() const { return start_; }

    Neighbour classify(char32_t code) const;
    Neighbour before(std::string_view text, size_t position) const;

    // Adds to `reached` the Consume and Accept nodes that `from` leads to without reading a
    // character, except those visited since begin_closure(). With no neighbours, assertions pass.
    struct Neighbours {
        Neighbour before;
        Neighbour after;
    };
    void begin_closure();
    void follow(uint32_t from, std::optional<Neighbours> neighbours, std::vector<uint32_t>& reached);

    // The leftmost-longest match at or after `from`. Lowers `undecided` to the start of any
    // attempt that more text could change.
    std::optional<Span> search(std::string_view text, size_t from, size_t& undecided);

    // For each offset, the end of the longest match that begins there, or kNoEnd. One pass, backwards.
    static constexpr uint32_t kNoEnd = ~uint32_t{0};
    std::vector<uint32_t> longest_ends(std::string_view text);

    // The groups of a known match, chosen as a backtracker would choose them, but in linear time.
    void capture(std::string_view text, Span match, Groups& groups) const;

private:
    Neighbours neighbours_at(std::string_view text, size_t position) const;
    std::vector<std::vector<uint32_t>> list_predecessors() const;
    uint32_t add(Node node);
    uint32_t build(const RegexNode& node, uint32_t next);
    uint32_t build_repeat(const RegexNode& node, uint32_t next);

    const RegexTree& tree_;
    std::vector<Node> nodes_;
    uint32_t start_;
    std::vector<uint64_t> visited_in_;
    uint64_t closure_number_ = 0;
    std::vector<uint32_t> pending_;
};

}  // namespace jitawk
