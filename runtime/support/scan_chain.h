// Runs a short chain of repeated classes over 64 offsets at once.
//
// A mask marks the offsets that the chain so far can reach. A step moves every mark past a member of
// its class by a shift, or through a whole run of members by the carries of one addition. So it costs
// about fifteen instructions for 64 bytes, and none of its branches depends on the text.
#pragma once

#include <span>
#include <string_view>

#include "runtime/support/byte_class.h"

namespace jitawk {

struct Chain {
    static constexpr size_t kMostSteps = 14;

    // (a|b) is Fork a Switch b Join, and (a)? is Fork a Join.
    enum class Action : uint8_t { Consume, Fork, Switch, Join };
    struct Step {
        ByteClass members;
        bool repeats = false;
        bool is_optional = false;
        Action action = Action::Consume;
    };

    std::span<const Step> steps() const { return {storage.data(), size}; }

    uint8_t size = 0;
    bool begins_with_text = false;
    bool ends_with_text = false;
    bool needs_ascii = false;  // Its classes do not tell about other bytes.
    std::array<Step, kMostSteps> storage;
};

// All text must be padded.
struct ChainScanner {
    static constexpr size_t kNoMatch = ~size_t{0};
    static constexpr size_t kNotAscii = kNoMatch - 1;

    static constexpr size_t kGoesOn = kNoMatch - 2;

    // These return where a match ends, or kNoMatch, or kNotAscii.
    size_t longest_from_start(std::string_view text, const Chain& chain) const {
        const size_t end = run_first_chunk(text, chain, 1);
        return end != kGoesOn ? end : run_to_longest(text, chain);
    }
    size_t any_match(std::string_view text, const Chain& chain) const {
        if (chain.begins_with_text || text.size() < 64) {
            const size_t end = run_first_chunk(text, chain, chain.begins_with_text ? 1 : ~uint64_t{0});
            if (end != kGoesOn) return end;
        }
        return run_to_any(text, chain);
    }

    // Most matches are short, and need no account of what crosses from one chunk to the next.
    size_t (*run_first_chunk)(std::string_view text, const Chain& chain, uint64_t starts);
    size_t (*run_to_longest)(std::string_view text, const Chain& chain);
    size_t (*run_to_any)(std::string_view text, const Chain& chain);
    // For text shorter than 64 bytes: writes the marks that each step begins with. False for kNotAscii.
    bool (*trace)(std::string_view text, const Chain& chain, uint64_t* marks);
};

extern const ChainScanner kAvx2ChainScanner;
extern const ChainScanner kAvx512ChainScanner;
extern const ChainScanner kNeonChainScanner;

}  // namespace jitawk
