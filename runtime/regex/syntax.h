// POSIX extended regular expressions with gawk's operators, parsed into a tree.
#pragma once

#include <string>
#include <vector>

#include "runtime/regex/character_set.h"

namespace jitawk {

enum class Assertion : uint8_t { TextStart, TextEnd, WordBoundary, NotWordBoundary, WordStart, WordEnd };

struct RegexNode {
    enum class Type : uint8_t { Set, Sequence, Alternatives, Repeat, Group, Assert };
    static constexpr uint32_t kUnbounded = ~uint32_t{0};

    Type type = Type::Sequence;
    std::vector<RegexNode> children = {};
    uint32_t index = 0;  // Of the set, or of the group counting from 1.
    uint32_t least = 0;
    uint32_t most = 0;
    Assertion assertion = Assertion::TextStart;
    uint32_t height = 0;  // Counted in groups and repeats.
    bool may_be_empty = true;
};

struct RegexFlags {
    Encoding encoding = Encoding::Bytes;
    bool ignores_case = false;
    bool has_gnu_operators = true;
};

struct RegexTree {
    RegexNode root;
    std::vector<CharacterSet> sets;
    std::vector<ByteClass> single_bytes;  // Of each set.
    RegexFlags flags;
    uint32_t group_count = 0;
    bool has_word_assertions = false;
    bool repeats_empty_match = false;
    bool has_byte_range = false;  // In UTF-8, a range like \x80-\xff, which holds no character.
    std::string error;            // Empty if the regex is valid.
};

// `pattern` has been through decode_regex().
RegexTree parse_regex(std::string_view pattern, RegexFlags flags);

}  // namespace jitawk
