// A Thompson automaton over characters.
//
// search() simulates it directly, in time proportional to text size times automaton size. That is
// slow but plainly right: it is the DFA's oracle in tests, and its fallback on hostile input.
#pragma once

#include <optional>
#include <span>

#include "runtime/regex/span.h"
#include "runtime/regex/syntax.h"
#include "runtime/support/strings.h"

namespace jitawk {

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

    // Only Exact keeps the groups and the order of alternatives. The others match the same spans with
    // fewer live nodes, since alternatives share their beginnings; Reversed reads them from the end.
    enum class Form : uint8_t { Exact, Compact, Reversed };

    explicit Nfa(const RegexTree& tree, Form form = Form::Exact);

    const RegexTree& tree() const { return tree_; }
    size_t size() const { return nodes_.size(); }
    const Node& node(uint32_t index) const { return nodes_[index]; }
    uint32_t start() const { return start_; }

    Neighbour classify(char32_t code) const;
    Neighbour before(std::string_view text, size_t position) const {
        if (position == 0) return Neighbour::Edge;
        if (!tree_.has_word_assertions) return Neighbour::Other;
        if (is_ascii(text[position - 1])) return is_name_part(text[position - 1]) ? Neighbour::Word : Neighbour::Other;
        return classify(decode_last(text.substr(0, position), tree_.flags.encoding).code);
    }
    bool holds_at(Assertion assertion, std::string_view text, size_t position) const;

    // Adds to `reached` the Consume and Accept nodes that `from` leads to without reading a
    // character, except those visited since begin_closure().
    struct Neighbours {
        Neighbour before;
        Neighbour after;
    };
    void begin_closure();
    void follow(uint32_t from, Neighbours neighbours, std::vector<uint32_t>& reached);

    // The leftmost-longest match at or after `from`. Lowers `undecided` to the start of any
    // attempt that more text could change.
    std::optional<Span> search(std::string_view text, size_t from, size_t& undecided);

    // For each offset, the end of the longest match that begins there, or kNoEnd. One pass, backwards.
    static constexpr uint32_t kNoEnd = ~uint32_t{0};
    std::vector<uint32_t> longest_ends(std::string_view text);
    // Likewise, but not kNoEnd where an attempt may still be under way when the text ends.
    std::vector<uint32_t> unfinished_attempts(std::string_view text);

    // The groups of a known match, chosen as a backtracker would choose them, but in linear time. As POSIX says,
    // a round of a repeat is empty only if it is the first or is needed for the count.
    void capture(std::string_view text, Span match, Groups& groups) const;

private:
    using Branch = std::span<const RegexNode>;
    Neighbours neighbours_at(std::string_view text, size_t position) const;
    std::vector<std::vector<uint32_t>> list_predecessors() const;
    std::vector<uint32_t> walk_backwards(std::string_view text, bool seeks_matches);
    uint32_t add(Node node);
    uint32_t build(const RegexNode& node, uint32_t next);
    uint32_t build_repeat(const RegexNode& node, uint32_t next);

    uint32_t build_nonempty(const RegexNode& body, uint32_t next);
    uint32_t build_sequence(Branch items, uint32_t next);
    uint32_t build_alternatives(const RegexNode& node, uint32_t next);
    uint32_t build_trie(std::span<Branch> branches, uint32_t next, size_t depth);

    const RegexTree& tree_;
    Form form_;
    std::vector<Node> nodes_;
    uint32_t start_ = kAccept;
    // After the groups' own come pairs for the rounds of repeats that must not be empty.
    uint32_t boundary_count_;
    std::vector<uint64_t> visited_in_;
    uint64_t closure_number_ = 0;
    std::vector<uint32_t> pending_;
};

}  // namespace jitawk
