// Decides when threads take over the main input, how many, and when they give it back. It sees only numbers, and the
// Dispatcher carries out what it says.
//
// Threads start once the file's first records have been read serially, if a few chunks are left. Whenever they stop,
// the run is serial for a pause. That is one chunk if they had done well, and otherwise twice the last pause, so a
// program that keeps dropping chunks loses little. They also stop while the YieldMeter finds them slower than one
// thread.
//
// --chunk-size turns off the checks on timing and on the sizes of records and tables, so that tests can force threads.
#pragma once

#include "runtime/parallel/yield_meter.h"
#include "runtime/program/options.h"

namespace jitawk {

class DispatchPolicy {
public:
    // Starting threads for fewer chunks than this does not pay.
    static constexpr uint64_t kFewestChunks = 4;
    static constexpr uint64_t kExpansion = 4;  // Of a compressed file, as a guess.

    // How far the main input has been read.
    struct Position {
        uint64_t bytes;
        int64_t records;
        uint64_t file_bytes;
        int64_t file_records;
        std::optional<uint64_t> file_size;  // None for a pipe.
        bool is_compressed;
    };
    // The arrays that workers would update.
    struct Tables {
        std::optional<size_t> elements;  // None if there are no such arrays.
        size_t shardable = 0;            // How many of them suit ShardedSums.
    };

    explicit DispatchPolicy(const RunOptions& options);

    size_t chunk_bytes() const { return chunk_bytes_; }
    size_t most_jobs();
    bool favours_threads() const { return yield_.uses_threads(); }
    // As favours_threads(), after telling the meter how far the run has come.
    bool do_threads_pay(uint64_t bytes_read);

    void start_file(bool is_pipe);
    // Whether to think of starting threads now: within a file, or on the files that come next. Without
    // `can_use_workers`, they would only read ahead.
    bool is_due(const Position& at, bool can_use_workers);
    bool are_files_due(uint64_t bytes_read, bool can_use_workers);
    uint64_t chunks_left_in_file(const Position& at) const;
    // How many threads to start for about that many chunks; zero for none.
    size_t choose_jobs(uint64_t chunks, const Position& at, const Tables& tables);
    // Whether a compressed file has proved long enough for more jobs than were started.
    bool wants_more_jobs(const Position& at) const {
        return chunks_expected_ < jobs_ && chunks_left_in_file(at) > 2 * chunks_expected_;
    }

    // What the threads have done.
    void note_chunk(size_t bytes, YieldMeter::Seconds serial_work);
    void note_full_tables();  // A worker's own table of keys is at its limit.
    // Threads are stopping only to be set up anew. That counts as having done well, so the pause is the shortest.
    void note_restart() { chunks_done_ = kFewestChunks * jobs_; }
    // The threads have stopped, or could not start.
    void pause(uint64_t file_bytes, bool was_across_files);

private:
    // Whether the meter wants no threads at all. A program that is fit for workers still gets one that reads ahead.
    bool is_resting(uint64_t bytes_read, bool can_use_workers) {
        return is_measuring_ && !do_threads_pay(bytes_read) && !can_use_workers;
    }
    bool are_tables_filling(const Position& at, const Tables& tables);

    bool has_fixed_chunk_size_;
    size_t chunk_bytes_;
    size_t jobs_;                   // Zero until the CPUs are counted, which a short run never needs.
    uint64_t chunks_expected_ = 0;  // When threads last started.
    uint64_t chunks_done_ = 0;      // Since then.
    // The last pause and its end: in bytes of this file, and in files.
    uint64_t pause_bytes_ = 0;
    uint64_t resume_offset_ = 0;
    size_t pause_files_ = 0;
    size_t files_to_pass_ = 0;
    // The tables' size, and the records read, when they were last looked at.
    size_t elements_seen_ = 0;
    int64_t records_seen_ = 0;
    bool is_measuring_ = false;  // Threads have started once, or the tables have grown large without them.
    YieldMeter yield_;
    uint64_t next_reading_at_ = 0;
};

}  // namespace jitawk
