// Flushes buffered output before the program blocks, so that nothing which it has printed is stuck behind the wait.
//
// There are two exceptions. After a flush, the next is put off for a few times as long as it took, in case the wait
// ends first; otherwise a slightly slow pipe would cost a write to every open file at every read. And while commands
// are open, standard output is kept back through short waits, so that it appears after theirs, as it does in gawk.
#pragma once

#include <vector>

#include "runtime/io/output.h"
#include "runtime/io/waiter.h"

namespace jitawk {

class HeldOutput final : public Waiter {
public:
    HeldOutput(Output& standard_output, WriteSupervisor& supervisor)
        : standard_output_(standard_output), supervisor_(supervisor) {}

    // A statement is about to write to this file or command.
    void note(Output& output) {
        if (!output.is_held && output.is_buffered()) add(output);
    }
    void forget(Output& output);
    void forget_all();
    void note_command_start();
    void note_command_end() { --command_count_; }

    bool has_text() const { return !outputs_.empty() || !standard_output_.empty(); }
    bool has_text_besides(const Output& output) const;

    // False after a failure that the supervisor lets pass.
    bool flush_all();
    bool flush_files_and_commands();

    // A negative descriptor stands for a sleep.
    void before_reading(int descriptor, Duration limit, bool does_input_flow) override;
    void before_blocking_write(const Output& output);

private:
    using Clock = std::chrono::steady_clock;

    void add(Output& output);
    bool flush_unless_ready(int descriptor, short event, Duration limit, bool with_standard_output);
    void sit_out_pause(int descriptor, Duration limit);

    Output& standard_output_;
    WriteSupervisor& supervisor_;
    std::vector<Output*> outputs_;  // Those that were written to since they were last flushed here.
    size_t command_count_ = 0;
    Clock::time_point last_flush_;
    Clock::time_point next_flush_;
    Duration grace_{};  // How much longer standard output may be kept behind the commands.
};

}  // namespace jitawk
