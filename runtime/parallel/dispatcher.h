#pragma once

#include "runtime/parallel/dispatch_policy.h"
#include "runtime/parallel/pipeline.h"

namespace jitawk {

// Hands the main input to other threads and takes it back, when the DispatchPolicy says so.
//
// If the main rules were proved safe, workers run them. Otherwise one more thread only reads and finds record ends.
class Dispatcher final : public InputSharer {
public:
    explicit Dispatcher(Context& context) : context_(context), policy_(context.options) {}

    void start_file() override { policy_.start_file(!context_.input.file().size); }
    bool take_turn() override;
    bool take_files() override;
    void stop() override {
        if (read_ahead_) stop_reading_ahead();
    }

private:
    DispatchPolicy::Position position() const;
    DispatchPolicy::Tables tables() const;
    bool can_cut_records() const {
        return context_.record_separator.is_indexed() && !context_.program.image.reads_terminator;
    }
    bool can_use_workers() const;
    bool uses_workers() const { return can_use_workers() && policy_.favours_threads(); }
    bool do_threads_pay() { return policy_.do_threads_pay(context_.input.bytes_read()); }
    Cutting cutting() const {
        return choose_cutting(context_, uses_workers() ? context_.program.image.worker_group : 1);
    }
    // These two return whether the main loop now has a record.
    bool share(std::unique_ptr<ChunkSupply> supply, size_t jobs);
    bool next_window();
    void run_workers(std::unique_ptr<ChunkSupply> supply, size_t jobs);
    void commit_chunks(Pipeline& pipeline, const LogModes& modes, size_t jobs);
    void stop_reading_ahead();
    void pause() { policy_.pause(context_.input.reader.offset(), std::exchange(is_across_files_, false)); }

    Context& context_;
    DispatchPolicy policy_;
    std::unique_ptr<Pipeline> read_ahead_;
    const Chunk* current_ = nullptr;  // The one from read_ahead_ that the main loop is in.
    bool is_across_files_ = false;
    std::atomic<bool> has_met_mixed_order_ = false;
};

}  // namespace jitawk
