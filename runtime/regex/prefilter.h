// Where a match may begin, as far as a vector scan can tell before any automaton runs.
//
// Every match has a fingerprint, after a lead-in that is often empty. For [a-z]+ing the scan finds
// "ing", and the match can begin only within the lower-case letters just before it.
#pragma once

#include <algorithm>

#include "runtime/regex/fingerprint.h"
#include "runtime/regex/syntax.h"

namespace jitawk {

struct Prefilter {
    std::optional<Fingerprint> fingerprint;  // None if a match may be empty.

    // Text has a match exactly if it has this, as for .*id=[0-9]+ and "id=" with a digit.
    std::optional<Fingerprint> proof;

    size_t longest_lead_in = 0;
    ByteClass lead_in_bytes;
    ByteClass first_bytes = kAllBytes;

    // If the regex begins with c+ or c*, the bytes outside c. A failed attempt rules out the rest of its run.
    std::optional<ByteClass> leading_run_exits;

    // Trying the scan's candidates should beat one pass of the DFA.
    bool is_selective() const { return fingerprint && fingerprint->frequency() < 0.03; }

    // The first offset at or after `from` where a match may begin, if its fingerprint is at or after `found`.
    size_t lead_in_start(std::string_view text, size_t from, size_t found) const {
        const size_t earliest = found - std::min(found - from, longest_lead_in);
        if (found - earliest > 8 && lead_in_bytes == kAllBytes) return earliest;
        while (found > earliest && lead_in_bytes.contains(text[found - 1])) --found;
        return found;
    }
};

// Unless `looks_inside`, the fingerprint is where the match begins.
Prefilter make_prefilter(const RegexTree& tree, const ClassScanner& scanner, bool looks_inside);

}  // namespace jitawk
