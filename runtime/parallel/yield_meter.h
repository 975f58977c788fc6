// Finds out by trial whether threads make a run faster.
//
// The way that is thought better runs for a spell, and then the other for a sixteenth of that. Whichever read more
// input in the second half of its spell is thought better next. Spells grow, so trials cost a small share of any run.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace jitawk {

class YieldMeter {
public:
    using Seconds = std::chrono::duration<double>;

    struct Reading {
        Seconds time;
        uint64_t bytes;
    };

    // Before the first reading. The more jobs there are to gain by, the sooner they are tried.
    void begin_without_threads(size_t jobs);
    void take_reading(Reading now);
    bool uses_threads() const { return favours_threads_ != is_trial_; }
    // Time that only the main thread could spend. Much of that brings the first trial forward.
    void note_serial_work(Seconds time) { serial_work_ += time; }

private:
    static constexpr Seconds kShortestSpell{0.016};

    Seconds spell_length() const;
    void end_spell(Reading now);

    bool favours_threads_ = true;
    bool is_trial_ = false;
    bool is_first_ = true;
    Seconds length_ = kShortestSpell;
    Seconds serial_work_{};
    std::optional<Reading> start_;
    std::optional<Reading> middle_;
    double favoured_rate_ = 0;
};

}  // namespace jitawk
