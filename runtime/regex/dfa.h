// A lazy DFA: states are built from the NFA as the text first needs them, in a bounded cache.
// Each character then costs one table lookup, and a state that loops is left by a vector scan.
//
// It reads characters, not bytes. ASCII (every byte, outside UTF-8) indexes the table; a longer
// character is decoded and indexes it by its class. So case folding, locale classes and invalid
// bytes need no automaton of their own.
#pragma once

#include <array>
#include <unordered_map>

#include "runtime/regex/nfa.h"
#include "runtime/regex/wide_classes.h"
#include "runtime/support/scan_classes.h"

namespace jitawk {

// All text must be padded.
class Dfa {
public:
    enum class Goal : uint8_t { Longest, Any };

    struct Attempt {
        size_t match_end;  // Or kNowhere.
        size_t stopped_at;
        bool could_go_on;  // The text ended while a match, or a longer one, was still possible.
    };

    // Without a scanner, loops take a byte at a time.
    Dfa(Nfa& nfa, const ClassScanner* scanner, size_t cache_bytes);
    static size_t usual_cache_bytes(const Nfa& nfa);

    // A match that begins exactly at `start`.
    template <Goal Wanted>
    [[gnu::always_inline]] Attempt match_at(std::string_view text, size_t start);
    // Whether any match begins at or after `from`.
    bool has_match(std::string_view text, size_t from);

    // For a reversed NFA: the first offset at or after `from` where a match begins, or kNowhere.
    // Unless `ends_anywhere`, the match must end with the text.
    size_t leftmost_start(std::string_view text, size_t from, bool ends_anywhere);

private:
    // A transition is the next state's offset in the table, with these flags on top.
    using Transition = uint32_t;
    static constexpr Transition kLoops = 1U << 29;    // Back to the same state, which has a list of exits.
    static constexpr Transition kMatched = 1U << 30;  // A match ends just before this character.
    static constexpr Transition kStop = 1U << 31;     // No match can follow.
    static constexpr Transition kUnknown = ~Transition{0};
    static constexpr Transition kOffsetMask = kLoops - 1;

    // A row has these columns, one for each class of single bytes, and a few for wide classes.
    static constexpr uint32_t kEndColumn = 0;       // kMatched and kStop for the end of the text.
    static constexpr uint32_t kDecodeColumn = 1;    // Always kUnknown.
    static constexpr uint32_t kIdentityColumn = 2;  // An index in identities_.
    static constexpr uint32_t kExitsColumn = 3;     // An index in exits_, or kUnknown.
    static constexpr uint32_t kFirstClassColumn = 4;
    static constexpr uint32_t kWideColumns = 4;

    // A start's index, then the nodes in order, before following splits and assertions.
    using Identity = std::u32string;
    struct Step {
        Transition transition;
        uint32_t size;
    };

    // While searching, a new attempt begins at every character.
    static char32_t start_index(Neighbour before, bool is_searching) {
        return static_cast<char32_t>(before) * 2 + (is_searching ? 1 : 0);
    }
    uint32_t start_state(Neighbour before, bool is_searching) {
        const Transition start = starts_[start_index(before, is_searching)];
        return start != kUnknown ? start : add_start_state(before, is_searching);
    }

    void build_byte_classes();
    void reset();
    [[gnu::cold]] uint32_t add_start_state(Neighbour before, bool is_searching);
    uint32_t intern(const Identity& identity);
    const Identity& identity_of(uint32_t state) const { return *identities_[table_[state + kIdentityColumn]]; }
    void close(const Identity& identity, Neighbour after);
    Transition compute(uint32_t state, char32_t code);
    Transition note_loop(uint32_t state, uint32_t column);
    Transition& wide_transition(uint32_t state, char32_t code);
    [[gnu::cold]] Transition learn(uint32_t state, char32_t code);
    Step step(uint32_t state, Character character);
    [[gnu::noinline]] Step step_forwards(uint32_t state, std::string_view rest);

    Nfa& nfa_;
    const ClassScanner* scanner_;
    Encoding encoding_;
    uint32_t row_size_ = 0;
    std::vector<Transition> table_;
    std::array<Transition, 6> starts_{};
    std::vector<ByteClass> exits_;  // The bytes that are not yet known to loop.
    std::array<uint16_t, 256> columns_{};
    std::vector<ByteClass> byte_classes_;
    WideClasses wide_classes_;
    std::unordered_map<uint64_t, Transition> rare_transitions_;  // For the wide classes that have no column.
    std::vector<const Identity*> identities_;
    std::unordered_map<Identity, uint32_t> offsets_;
    std::vector<uint32_t> reached_;
    Identity next_identity_;
    size_t used_bytes_ = 0;
    size_t cache_bytes_;
};

template <Dfa::Goal Wanted>
inline Dfa::Attempt Dfa::match_at(std::string_view text, size_t start) {
    size_t state = start_state(nfa_.before(text, start), false);
    const Transition* table = table_.data();
    size_t match_end = kNowhere;
    for (size_t position = start; position < text.size();) {
        Step next{(table + columns_[static_cast<uint8_t>(text[position])])[state], 1};
        if (next.transition < kLoops) [[likely]] {
            state = next.transition;
            ++position;
            continue;
        }
        if (next.transition == kUnknown) [[unlikely]] {
            next = step_forwards(static_cast<uint32_t>(state), {&text[position], text.size() - position});
            table = table_.data();
        }
        const bool has_matched = (next.transition & kMatched) != 0;
        if (has_matched) match_end = position;
        if ((next.transition & kStop) != 0 || (has_matched && Wanted == Goal::Any)) return {match_end, position, false};
        state = next.transition & kOffsetMask;
        position += next.size;
        if ((next.transition & kLoops) != 0) {
            const std::string_view rest(text.data() + position, text.size() - position);
            position += scanner_->find_member(rest, exits_[table[state + kExitsColumn]]);
            if (has_matched) match_end = position - 1;
        }
    }
    const Transition end = table[state + kEndColumn];
    return {(end & kMatched) != 0 ? text.size() : match_end, text.size(), (end & kStop) == 0};
}

}  // namespace jitawk
