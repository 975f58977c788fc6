// Whether to compile with LLVM, and what. Hot code is stitched whatever this says, so that is what it must beat.
//
// Compiling a unit pays if what it will save is more than it costs. Both are estimates.
//
// The cost is so much for loading LLVM, so much for each batch, and so much for the weight of the code that has run.
// Where a CPU is idle, the program loses only a little of that.
// Machines differ, so the batches so far set a pace. A slow machine saves as much more as it pays, so that bears only
// on what share of the time is at stake.
//
// The saving is what compiled code would have saved so far, times how much longer the program will run than it has.
// While it reads files, their sizes tell. Otherwise all we know is its past. Running times spread over many orders
// of magnitude, so a program that has run for a while will on average run several times as long again; a pipe is no
// different. But that is a bet, and the stake must be small:
//
//  - code that spends much of its time on dispatch is bet on boldly: it has most to gain, and at worst some
//    tens of milliseconds are lost;
//  - beyond that, all compiling together may cost only a fixed share of the time so far, so a program that ends at
//    the worst moment is still only that much slower than it would have been.
//
// Units are taken in order of saving over cost, so the hottest code comes first, and cold code never.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "codegen/ir/region.h"

namespace jitawk {

// All times are in seconds, and moments are counted from the start of the run.
class Policy {
public:
    // What the lower tiers have done with a unit since it was last compiled.
    struct History {
        uint64_t steps = 0;
        double seconds = 0;  // That those took, with their operations.
        double first_seen = 0;
        double last_seen = 0;
        unsigned times_compiled = 0;
    };

    struct Candidate : History {
        uint32_t unit;
        size_t weight;  // As Region::weight().
    };

    struct Situation {
        double elapsed;
        double input_left = 0;  // As a multiple of what has been read; zero if it is not known.
        bool has_idle_cpu = false;
    };

    // Whether anything could pay yet. It is cheap, and spares listing the candidates.
    bool is_promising(uint64_t steps, const Situation& situation) const;
    // Units, best first; or none.
    std::vector<uint32_t> choose(std::span<const Candidate> candidates, const Situation& situation) const;

    double cost_of_batch(size_t weight) const;
    void note_batch(size_t weight, double seconds_taken) {
        expected_ += cost_of_batch(weight);
        spent_ += seconds_taken;
    }

    // What compiled code would have saved.
    static double saving(const History& history);

private:
    struct Bet {
        double multiple;  // Of the past that is still to come.
        double stake;     // The most that this batch may cost.
    };

    struct Plan {
        std::vector<uint32_t> units;
        size_t weight = 0;
        double start = 0;  // When the units began.
        double share = 0;  // Of the time since they began, that compiled code would have saved.
    };

    Plan plan(std::span<const Candidate> ranked, Bet bet, const Situation& situation) const;

    double pace() const { return expected_ == 0 ? 1 : std::max(spent_ / expected_, 1.0); }

    double spent_ = 0;
    double expected_ = 0;  // What the same batches were thought to cost.
};

}  // namespace jitawk
