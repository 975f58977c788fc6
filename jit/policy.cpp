#include "jit/policy.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace jitawk {
namespace {

// Measured as docs/performance.md says. A slower machine makes every share seem smaller, and so the policy more
// careful.
constexpr double kSavingPerStep = 0.45e-9;
constexpr double kLoadingCost = 9e-3;
constexpr double kBatchCost = 2e-3;
constexpr double kInstructionCost = 0.16e-3;

constexpr double kMostSaved = 0.85;  // Of the time that a unit took.
constexpr double kPriceOnIdleCpu = 0.1;
constexpr double kLargestBatchCost = 0.25;

constexpr double kTrustInSize = 0.6;  // Dispatch overlaps with the waits of reading records, so less of it is saved.
constexpr double kLastOfInput = 0.01;
constexpr double kBoldMultiple = 12;
constexpr double kBoldStake = 36e-3;
constexpr double kEarly = 15e-3;
constexpr double kMuchDispatch = 0.17;
constexpr double kCarefulMultiple = 3;
constexpr double kCarefulShare = 0.05;

double price(bool has_idle_cpu) { return has_idle_cpu ? kPriceOnIdleCpu : 1; }

double cost_of(const Policy::Candidate& candidate) {
    // Code that keeps finding new paths must be ever surer to pay.
    return std::ldexp(static_cast<double>(candidate.weight) * kInstructionCost,
                      static_cast<int>(std::max(candidate.times_compiled, 1U) - 1));
}

// Without those whose part in the program seems to be over.
std::vector<Policy::Candidate> rank(std::span<const Policy::Candidate> candidates, double now) {
    std::vector<Policy::Candidate> ranked;
    std::ranges::copy_if(candidates, std::back_inserter(ranked), [&](const Policy::Candidate& one) {
        return now - one.last_seen <= (one.last_seen - one.first_seen) / 4;
    });
    std::ranges::sort(ranked, std::greater(), [](const Policy::Candidate& one) {
        return Policy::saving(one) / (cost_of(one) + kInstructionCost);
    });
    return ranked;
}

}  // namespace

double Policy::saving(const History& history) {
    return std::min(static_cast<double>(history.steps) * kSavingPerStep, history.seconds * kMostSaved);
}

double Policy::cost_of_batch(size_t weight) const {
    return (expected_ == 0 ? kLoadingCost : 0) + kBatchCost + static_cast<double>(weight) * kInstructionCost;
}

bool Policy::is_promising(uint64_t steps, const Situation& situation) const {
    return static_cast<double>(steps) * kSavingPerStep * std::max(situation.input_left, kBoldMultiple) >
           cost_of_batch(0) * price(situation.has_idle_cpu);
}

std::vector<uint32_t> Policy::choose(std::span<const Candidate> candidates, const Situation& situation) const {
    const std::vector<Candidate> ranked = rank(candidates, situation.elapsed);
    const double rate = price(situation.has_idle_cpu);
    // The last of the input says nothing of what END will do.
    if (situation.input_left > kLastOfInput)
        return plan(ranked, {situation.input_left * kTrustInSize, std::numeric_limits<double>::infinity()}, situation)
            .units;
    const double bold_stake = std::min(kBoldStake, kBoldStake + situation.elapsed - spent_);
    Plan bold = plan(ranked, {kBoldMultiple, bold_stake}, situation);
    // A phase that begins late works through what the earlier ones gathered, and seldom lasts much longer than they.
    const bool is_late = bold.start > situation.elapsed / 2 && bold.start > kEarly;
    const bool has_lasted = situation.elapsed - bold.start >= cost_of_batch(bold.weight) * rate;
    if (bold.share >= kMuchDispatch && (!is_late || has_lasted)) return std::move(bold.units);
    const double careful_stake = (kCarefulShare * situation.elapsed / rate - spent_) / pace();
    return plan(ranked, {kCarefulMultiple, careful_stake}, situation).units;
}

Policy::Plan Policy::plan(std::span<const Candidate> ranked, Bet bet, const Situation& situation) const {
    const double rate = price(situation.has_idle_cpu);
    Plan plan;
    double cost = cost_of_batch(0);
    double saved = 0;
    double forgone = 0;
    double first_seen = situation.elapsed;
    for (const Candidate& candidate : ranked) {
        if (saving(candidate) * bet.multiple <= cost_of(candidate) * rate) break;
        if (cost + cost_of(candidate) > bet.stake || (cost > kLargestBatchCost && !plan.units.empty())) {
            forgone += saving(candidate);
            continue;
        }
        plan.units.push_back(candidate.unit);
        plan.weight += candidate.weight;
        cost += cost_of(candidate);
        saved += saving(candidate);
        first_seen = std::min(first_seen, candidate.first_seen);
    }
    // Crumbs must not use up the stake that the main work is waiting for.
    if (saved * bet.multiple <= cost * rate || saved <= forgone / 2) return {};
    plan.start = first_seen;
    plan.share = saved / (situation.elapsed - first_seen);
    return plan;
}

}  // namespace jitawk
