// Decides when threads take over the main input, how many, and by which plan. It sees only numbers, and the Dispatcher
// carries out what it says.
//
// Threads start once the file's first records have been read serially, if a few chunks are left. A shift that ends soon
// has not paid, so the next plan is tried at once. When all have failed, the run is serial for a pause, which is twice
// as long each time. So a program that keeps giving up chunks loses little.
//
// --chunk-size turns off the check on the size of records, so that tests can force threads.
#pragma once

#include <algorithm>
#include <optional>

#include "runtime/program/options.h"

namespace jitawk {

class DispatchPolicy {
public:
    // Starting threads for fewer chunks than this does not pay.
    static constexpr uint64_t kFewestChunks = 4;
    static constexpr uint64_t kExpansion = 4;  // Of a compressed file, as a guess.

    // How far the main input has been read.
    struct Position {
        uint64_t record_bytes() const { return file_bytes / static_cast<uint64_t>(std::max<int64_t>(file_records, 1)); }

        uint64_t bytes;
        uint64_t file_bytes;
        int64_t file_records;
        std::optional<uint64_t> file_size;  // None for a pipe.
        bool is_compressed;
    };
    // What a shift came to.
    struct Yield {
        enum class End : uint8_t { Obstacle, PlanFailed, Restart };

        End end;
        size_t jobs = 1;
        uint64_t bytes = 0;
        uint64_t copied_bytes = 0;  // Of the program's variables, which the next shift may copy again.
    };

    DispatchPolicy(const RunOptions& options, size_t plan_count);

    size_t chunk_bytes() const { return chunk_bytes_; }
    size_t chunk_bytes_for_shards(const Position& at, size_t shards) const;
    size_t plan() const { return plan_; }

    void start_file(bool is_pipe);
    // Whether to think of starting threads now: within a file, or on the files that come next.
    bool is_due(const Position& at) const;
    bool are_files_due(uint64_t bytes_read);
    uint64_t chunks_left_in_file(const Position& at) const;
    // Of very long records, the chunks under way would hold too few to keep the jobs busy.
    bool are_records_too_long(const Position& at, size_t jobs) const;

    void note_shift(uint64_t bytes_read, Yield yield);
    // The files that came next did not suit threads, or did.
    void note_files(bool have_suited);

private:
    bool has_fixed_chunk_size_;
    size_t chunk_bytes_;
    size_t plan_count_;
    bool has_paid_ = false;  // The last shift.
    size_t plan_ = 0;
    size_t failed_plans_ = 0;  // Since the last pause.
    uint64_t first_file_offset_ = 0;
    // The last pause and its end: in bytes, and in files.
    uint64_t pause_bytes_;
    uint64_t resume_at_ = 0;
    size_t pause_files_ = 0;
    size_t files_to_pass_ = 0;
};

}  // namespace jitawk
