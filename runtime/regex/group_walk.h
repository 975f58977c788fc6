// Finds the groups of a known match by walking the NFA greedily, and backing up where that fails.
//
// A regex with one possible parse takes one pass, with a scan for each repeated set.
// The walk gives up after a few steps for each byte, so it never takes more than linear time.
#pragma once

#include "runtime/regex/nfa.h"
#include "runtime/regex/wide_classes.h"
#include "runtime/support/scan_classes.h"

namespace jitawk {

class GroupWalk {
public:
    // The NFA must be exact, and must not repeat anything that may be empty.
    GroupWalk(const Nfa& nfa, const ClassScanner& scanner);

    // Sets all the groups, or returns false. `text` must be padded.
    bool capture(std::string_view text, Span match, Groups& groups);

private:
    struct Step {
        enum class Type : uint8_t { Consume, Run, Split, Assert, Save, Accept };
        Type type;
        Assertion assertion;
        uint32_t next;
        uint32_t other;
        ByteClass exits;             // The bytes that are not a whole member of its set.
        ByteClass first_bytes = {};  // Those with which the walk can go on from here.
    };
    struct Choice {
        uint32_t index;
        bool undoes_save;
        size_t first;
        size_t last;
    };
    class Choices;

    void find_first_bytes();
    bool walk(std::string_view text, Span match);
    bool is_wide(char byte) const;
    size_t consume(const Step& step, std::string_view rest);
    size_t run_size(const Step& step, std::string_view rest) const;

    const Nfa& nfa_;
    const ClassScanner& scanner_;
    WideClasses wide_classes_;
    std::vector<Step> steps_;
    std::vector<size_t> boundaries_;
    std::vector<Choice> choices_;  // Kept only for its room.
};

}  // namespace jitawk
