// The shapes of regex that have a quicker way than the general matcher, which gives the same answers.
// Each function takes the tree if it has that shape, and otherwise returns null.
#pragma once

#include "runtime/regex/matcher.h"
#include "runtime/regex/syntax.h"

namespace jitawk {

// One set, or a run of one: [,;] or [0-9]+ or \s\s+
std::unique_ptr<Matcher> match_as_class(RegexTree& tree, const RegexEnvironment& environment);
// A fixed number of bytes: ERROR or [0-9]{4}-[01][0-9]
std::unique_ptr<Matcher> match_as_sequence(RegexTree& tree, const RegexEnvironment& environment);
// Any text between two bytes, or between one and an edge: \(.*\) or #.* or .*\/
std::unique_ptr<Matcher> match_as_span(RegexTree& tree, const RegexEnvironment& environment);
// A few sets in a row, with repeats and small choices: id=[0-9]+ or ^-?[0-9]+(\.[0-9]+)?$
std::unique_ptr<Matcher> match_as_chain(RegexTree& tree, const RegexEnvironment& environment);
// Every match touches an edge of the text: ^# or \.c$ or ^ +| +$
std::unique_ptr<Matcher> match_at_edges(RegexTree& tree, const RegexEnvironment& environment);

// In [^,]*|"[^"]*" only the first choice can match, unless the text has a byte with which another begins.
struct UsualChoice {
    std::unique_ptr<Matcher> matcher;  // Null unless a choice is the run of one set.
    ByteClass other_starts;
};
UsualChoice find_usual_choice(const RegexTree& tree, const RegexEnvironment& environment);

// If every match touches an edge of the text, leaves in the filter only the bytes that can be there.
void narrow_edges(const RegexTree& tree, EdgeFilter& filter);

}  // namespace jitawk
