// What a stretch of the input does to one scalar or element, whatever that held before.
//
//     x = 1; x += 2; x += 3           assign 1, add 5
//     if ($1 > top) top = $1          for 3, 9, 4, 12, 7: offer 3, offer 12
//
// Each new step is folded into those before it wherever the result is sure to be the same, so a history stays short.
// Putting two stretches together is the same folding, which is why states can be merged in any grouping.
#pragma once

#include "runtime/partial/effect.h"
#include "runtime/partial/exact_sum.h"
#include "runtime/state/streams.h"

namespace jitawk {

// A sequence number for all that happens in a job: a part's number, and then a count within that part.
using Moment = uint64_t;
inline constexpr unsigned kMomentPartShift = 40;
inline constexpr Moment kNever = ~Moment{0};
inline constexpr Moment kLastMoment = kNever - 1;

struct Printed {
    Moment moment;
    Redirection how;
    std::string name;  // Empty for standard output.
    std::string text;
};

struct FoldedStep {
    enum Flags : uint8_t {
        // Numbers that came after it were left out, which is right unless the variable then holds text.
        kStandsForMore = 1,
        // For a test: its arms need not be kept once it holds again.
        kIsReplaceable = 2,
        // For a test: it would hold for the variable as the rules first found it.
        kHoldsAtStart = 4,
    };
    // Awk orders numbers with numbers, and text with anything. An Odd operand is never folded.
    enum class Ordering : uint8_t { Number, Text, Odd };

    bool has(Flags flag) const { return (flags & flag) != 0; }

    Effect effect;  // Never kCount or kSubtract.
    Moment moment;
    Owned operand;
    ExactSum sum = {};
    // For a test: what happens if it holds, and if not. See write_arm().
    std::string if_true = {};
    std::string if_false = {};
    double number = 0;
    Ordering ordering = Ordering::Odd;
    uint8_t flags = 0;
};

class History {
public:
    History(Conversions& rules, Heap& heap, std::vector<FoldedStep>& steps)
        : rules_(rules), heap_(heap), steps_(steps) {}

    // The sum that further addends go to.
    ExactSum& sum(Moment moment);
    // Any other update or test; `operand` is borrowed. Returns the step that it has become, or null if it has none.
    FoldedStep* add(Effect effect, Value operand, Moment moment);
    // Puts a step of another stretch where its moment belongs. A test that is sure to fail is left with the caller, and
    // the result is then false.
    bool insert(FoldedStep& step);

private:
    FoldedStep& push(Effect effect, Value operand, Moment moment);
    FoldedStep* assign(Value operand, Moment moment);
    FoldedStep* offer(Effect effect, Value operand, Moment moment);
    void drop_outdone_step();
    bool append(FoldedStep& step);

    Conversions& rules_;
    Heap& heap_;
    std::vector<FoldedStep>& steps_;
};

// Works out the number and the ordering, which are not stored.
void rank(Conversions& rules, FoldedStep& step);

// Whether the numbers that a step stands for leave `current` as it is, as they would have if they had been kept.
bool can_leave_out_numbers(Conversions& rules, Effect effect, Value current);

}  // namespace jitawk
