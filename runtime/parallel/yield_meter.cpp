#include "runtime/parallel/yield_meter.h"

#include <algorithm>

namespace jitawk {
namespace {

using Seconds = YieldMeter::Seconds;

constexpr int kTrialShare = 16;
constexpr Seconds kShortestSerialTrial{0.003};
constexpr Seconds kLongestSpell{8};
// A run that gives no cause for doubt is not interrupted sooner.
constexpr Seconds kFirstSpell{0.25};

}  // namespace

// Threads need a whole spell to start and to fill their tables.
Seconds YieldMeter::spell_length() const {
    if (!is_trial_) return length_;
    return std::max(length_ / kTrialShare, uses_threads() ? kShortestSpell : kShortestSerialTrial);
}

void YieldMeter::begin_without_threads(size_t jobs) {
    favours_threads_ = is_first_ = false;
    length_ = std::max(3 * kFirstSpell / static_cast<double>(jobs), kShortestSpell);
}

void YieldMeter::take_reading(Reading now) {
    if (!start_) start_ = now;
    const Seconds elapsed = now.time - start_->time;
    if (is_first_ && elapsed >= length_ && elapsed < kFirstSpell && serial_work_ < elapsed / 6) {
        length_ = std::min(2 * elapsed, kFirstSpell);
        middle_ = now;
    } else if (middle_ && elapsed >= spell_length() && now.time - middle_->time >= spell_length() / 4) {
        end_spell(now);
    } else if (!middle_ && elapsed >= spell_length() / 2) {
        middle_ = now;
    }
}

void YieldMeter::end_spell(Reading now) {
    const double rate = static_cast<double>(now.bytes - middle_->bytes) / (now.time - middle_->time).count();
    if (is_trial_) {
        favours_threads_ ^= rate > favoured_rate_;
        length_ =
            std::clamp(4 * length_, favours_threads_ ? kShortestSpell : kTrialShare * kShortestSpell, kLongestSpell);
    }
    favoured_rate_ = rate;
    is_trial_ = !is_trial_;
    is_first_ = false;
    start_ = now;
    middle_.reset();
}

}  // namespace jitawk
