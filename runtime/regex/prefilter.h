// What a vector scan can find out about a regex before any automaton runs.
#pragma once

#include <optional>

#include "runtime/regex/nfa.h"
#include "runtime/support/scan.h"

namespace jitawk {

// Finds fixed text by its two rarest bytes.
class LiteralSearch {
public:
    explicit LiteralSearch(std::string literal);
    const std::string& literal() const { return literal_; }
    // `text` must be padded. Returns npos if the literal is absent.
    size_t find(const Scanner& scanner, std::string_view text, size_t from) const;

private:
    std::string literal_;
    Fingerprint fingerprint_;
};

struct Prefilter {
    // The regex is exactly `literal`.
    bool is_literal = false;
    // Otherwise, text that every match contains, if that is rarer than the fingerprint.
    std::optional<LiteralSearch> literal;

    // The regex is one set, repeated: [0-9]+
    std::optional<ByteRanges> run;
    // The run takes in every byte outside ASCII, which is right only for valid UTF-8.
    bool run_needs_valid_text = false;

    // Fits wherever a match begins.
    std::optional<Fingerprint> fingerprint;
    // Trying the fingerprint's candidates should beat one pass of the DFA.
    bool is_selective = false;
};

Prefilter make_prefilter(Nfa& nfa);

// Whether every match begins at the start of the text.
bool is_anchored(const RegexNode& node);

}  // namespace jitawk
