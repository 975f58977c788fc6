#include "jit/policy.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace jitawk {
namespace {

using ir::Effort;

// Measured as docs/performance.md says. A slower machine makes every share seem smaller, and so the policy more
// careful.
constexpr double kSavingPerStep = 1.6e-9;
constexpr double kLoadingCost = 9e-3;
constexpr double kBatchCost = 2e-3;
constexpr double kInstructionCost = 0.13e-3;
constexpr double kThoroughFactor = 2.3;
// Of starting with thorough code over starting with quick code and replacing it, as a share of a unit's time.
constexpr double kThoroughGain = 0.02;

constexpr double kMostSaved = 0.85;  // Of the time that a unit took.
constexpr double kPriceOnIdleCpu = 0.1;
constexpr double kLargestBatchCost = 0.25;

constexpr double kTrustInSize = 0.5;  // Dispatch overlaps with the waits of reading records, so less of it is saved.
constexpr double kLastOfInput = 0.01;
constexpr double kBoldMultiple = 12;
constexpr double kBoldStake = 28e-3;
constexpr double kEarly = 15e-3;
constexpr double kMuchDispatch = 0.2;
constexpr double kMostlyDispatch = 0.45;
constexpr double kCarefulMultiple = 3;
constexpr double kCarefulShare = 0.15;

double price(bool has_idle_cpu) { return has_idle_cpu ? kPriceOnIdleCpu : 1; }

double cost_of(const Policy::Candidate& candidate) {
    // Code that keeps finding new paths must be ever surer to pay.
    return std::ldexp(static_cast<double>(candidate.weight) * kInstructionCost,
                      static_cast<int>(candidate.times_compiled));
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

double Policy::cost_of_batch(size_t weight, Effort effort) const {
    const double quick = kBatchCost + static_cast<double>(weight) * kInstructionCost;
    return (expected_ == 0 ? kLoadingCost : 0) + quick * (effort == Effort::Quick ? 1 : kThoroughFactor);
}

bool Policy::is_promising(uint64_t steps, const Situation& situation) const {
    return static_cast<double>(steps) * kSavingPerStep * std::max(situation.input_left, kBoldMultiple) >
           cost_of_batch(0, Effort::Quick) * price(situation.has_idle_cpu);
}

Policy::Choice Policy::choose(std::span<const Candidate> candidates, const Situation& situation) const {
    Choice choice = choose_freely(rank(candidates, situation.elapsed), situation);
    if (situation.needs_thorough_code) choice.effort = Effort::Thorough;
    return choice;
}

Policy::Choice Policy::choose_freely(std::span<const Candidate> ranked, const Situation& situation) const {
    const double rate = price(situation.has_idle_cpu);
    const auto thorough_cost = [&](const Plan& plan) { return cost_of_batch(plan.weight, Effort::Thorough); };

    // The last of the input says nothing of what END will do.
    if (situation.input_left > kLastOfInput) {
        Plan sure =
            plan(ranked, {situation.input_left * kTrustInSize, std::numeric_limits<double>::infinity()}, situation);
        const double extra_cost = thorough_cost(sure) - cost_of_batch(sure.weight, Effort::Quick);
        // A later batch has little time of its own to show, but may replace thorough code or be called by it.
        const bool is_thorough =
            has_made_thorough_code_ || sure.seconds * situation.input_left * kThoroughGain > extra_cost;
        return {std::move(sure.units), is_thorough ? Effort::Thorough : Effort::Quick};
    }
    const double bold_stake = std::min(kBoldStake, kBoldStake + situation.elapsed - spent_);
    Plan bold = plan(ranked, {kBoldMultiple, bold_stake}, situation);
    // A phase that begins late works through what the earlier ones gathered, and seldom lasts much longer than they.
    const bool is_late = bold.start > situation.elapsed / 2 && bold.start > kEarly;
    const bool has_lasted = situation.elapsed - bold.start >= 2 * cost_of_batch(bold.weight, Effort::Quick) * rate;
    if (is_late ? bold.share >= kMostlyDispatch && has_lasted : bold.share >= kMuchDispatch) {
        // Where generated code is nearly all that runs, its quality counts most.
        const bool is_thorough = bold.share >= kMostlyDispatch && thorough_cost(bold) <= bold_stake;
        return {std::move(bold.units), is_thorough ? Effort::Thorough : Effort::Quick};
    }
    const double careful_stake = (kCarefulShare * situation.elapsed / rate - spent_) / pace();
    return {plan(ranked, {kCarefulMultiple, careful_stake}, situation).units};
}

Policy::Plan Policy::plan(std::span<const Candidate> ranked, Bet bet, const Situation& situation) const {
    const double factor = situation.needs_thorough_code ? kThoroughFactor : 1;
    const double rate = price(situation.has_idle_cpu) * factor;
    const double affordable = bet.stake / factor;
    Plan plan;
    double cost = cost_of_batch(0, Effort::Quick);
    double saved = 0;
    double forgone = 0;
    double first_seen = situation.elapsed;
    for (const Candidate& candidate : ranked) {
        if (saving(candidate) * bet.multiple <= cost_of(candidate) * rate) break;
        if (cost + cost_of(candidate) > affordable || (cost > kLargestBatchCost && !plan.units.empty())) {
            forgone += saving(candidate);
            continue;
        }
        plan.units.push_back(candidate.unit);
        plan.weight += candidate.weight;
        plan.seconds += candidate.seconds;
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

double Policy::moment_to_improve(size_t weight, bool has_idle_cpu) const {
    // Half the stake stays for code that is still interpreted, which has more to gain.
    return (spent_ + 2 * cost_of_batch(weight, Effort::Thorough) * pace()) * price(has_idle_cpu) / kCarefulShare;
}

}  // namespace jitawk
