#include "jit/policy.h"

#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using Units = std::vector<uint32_t>;

// A unit that takes `share` of a run's time, from start to end. Compiled code would save `dispatch` of that.
struct Habit {
    size_t weight;
    double share;
    double dispatch;
};

Policy::Candidate history_of(uint32_t unit, const Habit& habit, double now) {
    const double saving_per_step = Policy::saving({.steps = 1, .seconds = 1});
    const double seconds = now * habit.share;
    return {{static_cast<uint64_t>(seconds * habit.dispatch / saving_per_step), seconds, 0, now}, unit, habit.weight};
}

struct Decision {
    double moment;
    Units units;
    double spent;  // With all the batches before it.
};

// Asks the policy again and again, as the engine does. `input_seconds` is how long a file of known size takes.
std::vector<Decision> play(const std::vector<Habit>& habits, double duration, double input_seconds = 0,
                           bool has_idle_cpu = false, double slowness = 1) {
    Policy policy;
    std::vector<Decision> decisions;
    std::vector<bool> is_compiled(habits.size());
    double spent = 0;
    for (int round = 0; 0.5e-3 * std::pow(1.1, round) < duration; ++round) {
        const double now = 0.5e-3 * std::pow(1.1, round);
        std::vector<Policy::Candidate> candidates;
        for (uint32_t unit = 0; unit < habits.size(); ++unit) {
            if (!is_compiled[unit]) candidates.push_back(history_of(unit, habits[unit], now));
        }
        const Units units = policy.choose(candidates, {now, std::max(0.0, input_seconds / now - 1), has_idle_cpu});
        if (units.empty()) continue;
        size_t weight = 0;
        for (const uint32_t unit : units) {
            weight += habits[unit].weight;
            is_compiled[unit] = true;
        }
        const double cost = policy.cost_of_batch(weight) * slowness;
        spent += cost;
        policy.note_batch(weight, cost);
        decisions.push_back({now, units, spent});
    }
    return decisions;
}

constexpr Habit kTightLoop{20, 1, 0.8};
constexpr Habit kRulesThatMostlyCall{20, 1, 0.15};

TEST_CASE("a phase that begins late is bet on boldly only once it has lasted") {
    const auto is_compiled = [](double start, double dispatch, double duration) {
        Policy::Candidate candidate = history_of(0, {100, 1, dispatch}, duration);
        candidate.first_seen += start;
        candidate.last_seen += start;
        return !Policy().choose({&candidate, 1}, {candidate.last_seen}).empty();
    };
    CHECK(is_compiled(0, 0.3, 0.008));
    CHECK_FALSE(is_compiled(0.06, 0.1, 0.05));
    CHECK_FALSE(is_compiled(0.06, 0.8, 0.008));
    CHECK(is_compiled(0.06, 0.8, 0.05));
}

TEST_CASE("a tight loop is compiled within milliseconds, but not in the first") {
    const std::vector<Decision> decisions = play({kTightLoop}, 1);
    REQUIRE(decisions.size() == 1);
    CHECK(decisions[0].moment > 1e-3);
    CHECK(decisions[0].moment < 3e-3);
}

TEST_CASE("the hottest code comes first, and cold code never") {
    const std::vector<Decision> decisions = play({{500, 1e-6, 0.8}, {200, 0.2, 0.2}, {200, 0.8, 0.2}}, 100);
    Units order;
    for (const Decision& decision : decisions) std::ranges::copy(decision.units, std::back_inserter(order));
    CHECK(order == Units{2, 1});
}

TEST_CASE("a file's size decides at once") {
    CHECK(play({kRulesThatMostlyCall}, 0.04, 0.04).empty());
    CHECK(play({kRulesThatMostlyCall}, 0.12, 0.13).empty());
    const Decision medium = play({kRulesThatMostlyCall}, 0.2, 0.2).at(0);
    const Decision large = play({{400, 1, 0.15}}, 60, 60).at(0);
    CHECK(medium.moment < 1e-3);
    CHECK(large.moment < 1e-3);
}

TEST_CASE("a pipe that has given much is expected to give more") {
    CHECK(play({kRulesThatMostlyCall}, 0.04).empty());
    CHECK(play({kRulesThatMostlyCall}, 0.4).size() == 1);
}

TEST_CASE("with an idle CPU, compiling begins sooner") {
    CHECK(play({kRulesThatMostlyCall}, 1, 0, true).at(0).moment < play({kRulesThatMostlyCall}, 1).at(0).moment / 5);
}

TEST_CASE("a program with little dispatch never loses more than a fixed share, whenever it ends") {
    Random random(1);
    for (int trial = 0; trial < 50; ++trial) {
        std::vector<Habit> habits(1 + random.below(60));
        for (Habit& habit : habits) habit = {1 + random.below(300), 1 / static_cast<double>(habits.size()), 0.15};
        const std::vector<Decision> decisions = play(habits, 100);
        CHECK(!decisions.empty());
        for (const Decision& decision : decisions) CHECK(decision.spent <= 0.0501 * decision.moment);
    }
}

TEST_CASE("where compiling is slower than expected, only the first batch exceeds that share") {
    const std::vector<Decision> decisions = play(std::vector<Habit>(20, {100, 0.05, 0.15}), 100, 0, false, 3);
    REQUIRE(decisions.size() > 2);
    for (const Decision& decision : std::span(decisions).subspan(1)) CHECK(decision.spent <= 0.0501 * decision.moment);
}

TEST_CASE("a unit whose part is over is not compiled") {
    Policy::Candidate candidate = history_of(0, kTightLoop, 0.1);
    CHECK(Policy().choose({&candidate, 1}, {0.1}) == Units{0});
    CHECK(Policy().choose({&candidate, 1}, {0.2}).empty());
}

TEST_CASE("a unit that has often been compiled must be surer to pay") {
    Policy::Candidate candidate = history_of(0, kTightLoop, 0.01);
    CHECK(Policy().choose({&candidate, 1}, {0.01}) == Units{0});
    candidate.times_compiled = 8;
    CHECK(Policy().choose({&candidate, 1}, {0.01}).empty());
}

}  // namespace
}  // namespace jitawk::test
