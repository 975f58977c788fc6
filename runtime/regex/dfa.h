// A lazy DFA: states are built from the NFA as the text first needs them, in a bounded cache.
// Each character then costs one table lookup.
//
// It reads characters, not bytes. ASCII (every byte, outside UTF-8) indexes the table; a longer
// character is decoded and takes a side table. So case folding, locale classes and invalid bytes
// need no automaton of their own.
#pragma once

#include <array>
#include <map>

#include "runtime/regex/nfa.h"

namespace jitawk {

class Dfa {
public:
    static constexpr size_t kNoMatch = ~size_t{0};

    struct Attempt {
        size_t match_end;  // Or kNoMatch.
        size_t stopped_at;
        bool could_go_on;  // The text ended while a match, or a longer one, was still possible.
    };

    explicit Dfa(Nfa& nfa, size_t cache_bytes = size_t{4} << 20);

    // The longest match that begins exactly at `start`.
    Attempt longest_at(std::string_view text, size_t start);
    // Whether any match begins at or after `from`.
    bool has_match(std::string_view text, size_t from);

private:
    // A transition is the next state's offset in the table, with these flags on top.
    using Transition = uint32_t;
    static constexpr Transition kMatched = 1U << 30;  // A match ends just before this character.
    static constexpr Transition kStop = 1U << 31;     // No match can follow.
    static constexpr Transition kUnknown = ~Transition{0};
    static constexpr Transition kOffsetMask = kMatched - 1;

    // The first columns of a row are not for single-byte classes.
    static constexpr uint32_t kEndColumn = 0;   // kMatched and kStop for the end of the text.
    static constexpr uint32_t kWideColumn = 1;  // Always kUnknown.
    static constexpr uint32_t kFirstClassColumn = 2;

    struct Identity {
        std::vector<uint32_t> nodes;  // Before following splits and assertions.
        Neighbour before;
        bool is_searching;  // A new attempt begins at every character.
        auto operator<=>(const Identity&) const = default;
    };
    struct State {
        const Identity* identity;
        std::vector<Transition> wide;
    };

    void build_byte_classes();
    uint32_t wide_class(char32_t code);
    void reset();
    uint32_t start_state(Neighbour before, bool is_searching);
    uint32_t intern(Identity identity);
    State& state_at(uint32_t offset) { return states_[offset / row_size_]; }
    Transition& cached_transition(uint32_t state, char32_t code);
    Transition transition(uint32_t state, char32_t code);
    Transition compute(uint32_t state, char32_t code);
    Transition compute_end(const Identity& identity);
    std::vector<uint32_t> closure(const Identity& identity, Neighbour after);
    [[gnu::noinline]] Transition step_slowly(uint32_t state, std::string_view text, size_t& position);

    Nfa& nfa_;
    Encoding encoding_;
    std::array<uint16_t, 256> columns_{};
    uint32_t row_size_ = 0;
    std::vector<Transition> table_;
    std::array<Transition, 6> starts_{};
    std::vector<State> states_;
    std::map<Identity, uint32_t> offsets_;
    std::map<std::vector<bool>, uint32_t> wide_classes_;
    std::vector<std::pair<char32_t, uint32_t>> recent_wide_classes_;
    size_t used_bytes_ = 0;
    size_t cache_bytes_;
};

}  // namespace jitawk
