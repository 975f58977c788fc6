// What belongs to the process as a whole, and so to the main thread alone. Workers have none.
#pragma once

#include <atomic>
#include <chrono>
#include <map>
#include <memory>
#include <vector>

#include "runtime/state/in_place.h"
#include "runtime/support/thread_pool.h"

namespace jitawk {

class Folder;

// For --stats. The times are CPU time, and are taken only if the pool is timed.
struct Statistics {
    // Of the main rules: what only one thread could have spent, over all.
    double ordered_share() const { return ordered_seconds / std::max(ordered_seconds + shared_seconds, 1e-9); }

    uint64_t parallel_records = 0;
    std::chrono::steady_clock::duration parallel_time{};  // That passed while workers ran.
    double commit_seconds = 0;
    double ordered_seconds = 0;
    double shared_seconds = 0;
    std::map<std::string, uint64_t> serial_causes;  // Why workers stopped or did not start, and how often.
};

struct SerialState {
    explicit SerialState(size_t jobs) : pool(jobs) {}

    // Flushes, closes and ends the process, without waiting for any other thread.
    [[noreturn]] void exit(Context& context, int status);

    int exit_status = 0;
    bool has_failed = false;  // A fatal error is ending the run.
    double random_seed = 1;
    uint64_t random_state = 1;
    std::unique_ptr<InPlaceEdit> in_place_edit;
    std::unique_ptr<InPlaceEdit> last_edit;  // Finished, but undone if the END rules fail.
    Folder* folder = nullptr;                // In a job in parts, folds the rules' updates into a state.
    ThreadPool pool;
    Statistics statistics;
    std::atomic<uint32_t> profiled_line = 0;
    std::vector<uint64_t> statement_counts;
};

}  // namespace jitawk
