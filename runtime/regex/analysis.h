// What a regex's tree says about the bytes of its matches. Every answer errs towards allowing more,
// and takes time linear in the tree, or bounded.
#pragma once

#include <span>

#include "runtime/regex/syntax.h"

namespace jitawk {

inline constexpr size_t kLongestCharacter = 4;

enum class Side : uint8_t { Start, End };

// The nodes that match one after another, with sequences and groups opened.
using Items = std::vector<const RegexNode*>;
Items list_items(const RegexNode& node);

// Whether every match touches that side of the text.
bool is_anchored(const RegexNode& node, Side side);

// Whether the set has only members that are one byte long.
inline bool is_narrow(const RegexTree& tree, uint32_t set) {
    return tree.sets[set].wide_coverage() == CharacterSet::Coverage::None;
}
// The bytes of a set's only member, if that is a valid character outside ASCII. Otherwise empty.
std::string wide_literal(const RegexTree& tree, uint32_t set);

// The bytes that a match can have on one side, unless it is empty.
ByteClass edge_bytes(const RegexTree& tree, const RegexNode& node, Side side);
// The bytes that a match can have anywhere.
ByteClass inner_bytes(const RegexTree& tree, const RegexNode& node);

// In bytes. Anything above kLongMatch stands for no limit.
inline constexpr size_t kLongMatch = size_t{1} << 40;
size_t longest_match(const RegexTree& tree, const RegexNode& node);

// The bytes that a match of the items can have at offset 0, 1, ..., for the first few that every match has.
std::vector<ByteClass> leading_bytes(const RegexTree& tree, std::span<const RegexNode* const> items);

// Appends the bytes allowed at each offset. False unless the node always matches the same number of bytes,
// each whatever the others are. Repetitive text can pass a scan everywhere, and each hit costs a step
// for each position, so repeats are not counted out far.
inline constexpr size_t kLongestSequence = 64;
bool add_positions(const RegexTree& tree, const RegexNode& node, std::vector<ByteClass>& positions);

// Whether it repeats a set that takes nearly every byte, as .* does.
bool has_broad_loop(const RegexTree& tree, const RegexNode& node);

}  // namespace jitawk
