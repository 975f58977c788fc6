#include "runtime/state/held_output.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>

namespace jitawk {
namespace {

using namespace std::chrono_literals;

// A rest is the gap before the next early flush: nine times as long as the last took, so they cost a tenth of the time.
constexpr int kRestPerFlush = 9;
constexpr HeldOutput::Duration kLongestRest = 50ms;
constexpr HeldOutput::Duration kRestInFlow = 10ms;  // The shortest, while input comes in large blocks.
constexpr HeldOutput::Duration kGrace = 200ms;      // All the waiting for which standard output is kept back.
// A shorter wait is a pipeline at work, and does not use up the grace.
constexpr HeldOutput::Duration kShortestPause = 2ms;

}  // namespace

void HeldOutput::add(Output& output) {
    outputs_.push_back(&output);
    output.is_held = true;
}

void HeldOutput::forget(Output& output) {
    if (std::exchange(output.is_held, false)) std::erase(outputs_, &output);
}

void HeldOutput::forget_all() {
    for (Output* output : outputs_) output->is_held = false;
    outputs_.clear();
}

void HeldOutput::note_command_start() {
    if (command_count_++ == 0 || standard_output_.empty()) grace_ = kGrace;
}

bool HeldOutput::has_text_besides(const Output& output) const {
    if (!output.is_buffered() && output.descriptor() == STDERR_FILENO) return false;
    return outputs_.size() > (output.is_held ? 1 : 0) ||
           (&output != &standard_output_ && !standard_output_.empty() && command_count_ == 0);
}

bool HeldOutput::flush_all() {
    const bool is_flushed = standard_output_.flush(supervisor_);
    return flush_files_and_commands() && is_flushed;
}

// A flush that would block calls this again to flush the others, so each output is taken off the list first.
bool HeldOutput::flush_files_and_commands() {
    bool is_flushed = true;
    while (!outputs_.empty()) {
        Output& output = *outputs_.back();
        outputs_.pop_back();
        output.is_held = false;
        is_flushed &= output.flush(supervisor_);
    }
    return is_flushed;
}

bool HeldOutput::flush_unless_ready(int descriptor, short event, Duration limit, bool with_standard_output) {
    const Duration rest = next_flush_ - Clock::now();
    if (becomes_ready(descriptor, event, std::min(rest, limit)) || rest > limit) return false;
    const Clock::time_point start = next_flush_ = Clock::now();
    if (with_standard_output) standard_output_.flush(supervisor_);
    flush_files_and_commands();
    last_flush_ = Clock::now();
    next_flush_ = last_flush_ + std::min((last_flush_ - start) * kRestPerFlush, kLongestRest);
    return true;
}

void HeldOutput::sit_out_pause(int descriptor, Duration limit) {
    const Clock::time_point start = Clock::now();
    becomes_ready(descriptor, POLLIN, std::min(grace_, limit));
    const Duration waited = Clock::now() - start;
    if (waited >= std::min(kShortestPause, grace_) || descriptor < 0) grace_ -= waited;
    if (grace_ <= Duration::zero()) standard_output_.flush(supervisor_);
}

void HeldOutput::before_reading(int descriptor, Duration limit, bool does_input_flow) {
    if (!has_text()) return;
    if (does_input_flow) next_flush_ = std::max(next_flush_, last_flush_ + kRestInFlow);
    const Clock::time_point start = Clock::now();
    const bool may_go_first = command_count_ == 0 || grace_ <= Duration::zero();
    if (flush_unless_ready(descriptor, POLLIN, limit, may_go_first) && !standard_output_.empty())
        sit_out_pause(descriptor, limit - (Clock::now() - start));
}

void HeldOutput::before_blocking_write(const Output& output) {
    flush_unless_ready(output.descriptor(), POLLOUT, Duration::max(),
                       &output != &standard_output_ && command_count_ == 0);
}

}  // namespace jitawk
