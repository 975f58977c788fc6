#pragma once

#include "runtime/parallel/pipeline.h"
#include "runtime/parallel/yield_meter.h"

namespace jitawk {

// Decides when the main input goes to other threads, and when it comes back.
//
// If the main rules were proved safe, workers run them. Otherwise one more thread only reads and
// finds record ends. Either way, a chunk that cannot be used sends the run back to serial for a
// while, and for longer each time. So do threads that turn out to be slower than one.
class Dispatcher final : public InputSharer {
public:
    explicit Dispatcher(Context& context);

    void start_file() override;
    bool take_turn() override;
    bool take_files() override;
    void stop() override {
        if (read_ahead_) stop_reading_ahead();
    }

private:
    bool can_cut_records() const;
    uint64_t chunks_left_in_file() const;
    // For about that many chunks. Zero if threads are not to start now.
    size_t count_jobs(uint64_t chunks);
    bool is_due();
    bool has_workers() const;
    bool uses_workers() const { return has_workers() && yield_.uses_threads(); }
    // Where workers do not pay, a thread that only reads takes their place.
    bool is_reading_ahead_wanted() { return do_threads_pay() != has_workers(); }
    Cutting cutting() const {
        return choose_cutting(context_, uses_workers() ? context_.program.image.worker_group : 1);
    }
    bool share(std::unique_ptr<ChunkSupply> supply, size_t jobs);
    bool are_records_long() const;
    bool are_tables_filling();
    bool do_threads_pay();
    void run_workers(std::unique_ptr<ChunkSupply> supply, size_t jobs);
    bool commit_chunks(Pipeline& pipeline, const LogModes& modes, size_t jobs);
    size_t count_shardable() const;
    bool next_window();
    void stop_reading_ahead();
    void pause();

    Context& context_;
    size_t chunk_bytes_;
    size_t jobs_;
    uint64_t resume_offset_ = 0;
    uint64_t pause_bytes_ = 0;
    std::unique_ptr<Pipeline> read_ahead_;
    const Chunk* current_ = nullptr;
    uint64_t chunks_expected_ = 0;  // When threads last started.
    uint64_t chunks_done_ = 0;      // Since threads last started.
    // As the pause within a file, for the files that come next.
    size_t files_to_pass_ = 0;
    size_t pause_files_ = 0;
    bool is_across_files_ = false;
    std::atomic<bool> has_met_mixed_order_ = false;
    // The size of the tables that workers would update, and the records read, when they were last looked at.
    size_t elements_seen_ = 0;
    int64_t records_seen_ = 0;
    bool is_measuring_ = false;
    YieldMeter yield_;
    uint64_t next_reading_at_ = 0;
};

}  // namespace jitawk
