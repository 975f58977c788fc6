#pragma once

#include <array>
#include <atomic>

#include "runtime/state/context.h"

namespace jitawk {

enum class Tier : uint8_t { None, Interpreted, Compiled };

// For --stats: the time that all threads spend in each tier, with the operations that it calls, and the records
// that each takes.
class TierClock {
public:
    struct Total {
        std::atomic<int64_t> nanoseconds = 0;
        std::atomic<int64_t> records = 0;
    };

    // Returns the tier that the thread was in.
    Tier change(Context& context, Tier next) {
        // Workers account for themselves, so the serial run's clock and count stand still meanwhile.
        const Statistics workers = context.serial != nullptr ? context.serial->statistics : Statistics();
        const auto now = std::chrono::steady_clock::now() - workers.parallel_time;
        const int64_t records = context.records_read() - static_cast<int64_t>(workers.parallel_records);
        TierState& state = context.tier;
        Total& total = totals_[state.running];
        total.nanoseconds += std::chrono::nanoseconds(now - std::exchange(state.since, now)).count();
        total.records += records - std::exchange(state.since_record, records);
        return static_cast<Tier>(std::exchange(state.running, static_cast<uint8_t>(next)));
    }

    const Total& total(Tier tier) const { return totals_[static_cast<size_t>(tier)]; }

private:
    std::array<Total, 3> totals_;
};

// Charges a scope to a tier, if there is a clock.
class TierScope {
public:
    TierScope(TierClock* clock, Context& context, Tier tier)
        : clock_(clock), context_(context), outer_(clock != nullptr ? clock->change(context, tier) : Tier::None) {}
    TierScope(const TierScope&) = delete;
    TierScope& operator=(const TierScope&) = delete;
    ~TierScope() {
        if (clock_ != nullptr) [[unlikely]]
            clock_->change(context_, outer_);
    }

private:
    TierClock* clock_;
    Context& context_;
    Tier outer_;
};

}  // namespace jitawk
