// What all threads know during one shift: from when they take over the input until they give it back.
#pragma once

#include <atomic>

#include "runtime/state/context.h"
#include "runtime/support/memory_limit.h"

namespace jitawk {

// Why a shift ended.
struct Stop {
    static constexpr uint32_t kEveryFamily = ~uint32_t{0};

    enum class Cause : uint8_t {
        EndOfSupply,
        Rules,      // They met something that only the serial run may do.
        Input,      // A chunk could not be cut out, or its file was not as expected.
        NewOutput,  // Only the serial run opens files and commands.
        WrongGuesses,
        LargeGuess,
        Stuck,        // Code that the serial run may not reach took very long.
        InexactSum,   // Addends were combined that should not have been.
        Housekeeping  // It is to start again at once, with more jobs or with leaner tables.
    };

    Cause cause = Cause::EndOfSupply;
    uint32_t line = 0;
    uint32_t family = 0;  // For InexactSum.
};

// Whole numbers add exactly in any order while their sizes add up to less than this.
inline constexpr double kLargestCombinedSum = 0x1p51;

inline bool suits_combined_sum(Value value) {
    const double number = value.as_number();
    return value.has_number() && std::abs(number) < kLargestCombinedSum &&
           static_cast<double>(static_cast<int64_t>(number)) == number;
}

struct Shift {
    Shift(Context& serial, const PlanImage& plan, size_t jobs, std::vector<uint8_t> combines);

    size_t shard_count() const { return partitions + 1; }

    // Its sharded, guessed and shared variables stay as they are until the end. The rest of it does not.
    Context& serial;
    Context model;  // The rest, as it was at the start.
    const PlanImage& plan;
    size_t threads;
    // Each costs a little for every chunk. Cores seldom have over half of the work, so many threads need fewer.
    size_t partitions = std::max(std::min<size_t>(threads, 8), threads / 2);
    size_t spare_memory = memory_for_threads();
    std::vector<uint8_t> combines;  // By family: workers add up the addends of each key.
    std::vector<uint32_t> guessed;  // The plan's, but for large arrays, which are shared instead.
    std::vector<bool> own_slots;    // Those that a thread does not borrow.
    const std::atomic<uint64_t>* first_given_up = nullptr;
};

// Gives a new thread's context the rules for reading, converting and printing that another has.
void copy_settings(Context& target, const Context& source);

}  // namespace jitawk
