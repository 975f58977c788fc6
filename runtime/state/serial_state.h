// What belongs to the process as a whole, and so to the main thread alone. Workers have none.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <vector>

#include "runtime/state/in_place.h"

namespace jitawk {

class Folder;

// For --stats: what workers did, how long the main thread waited for them, and how much of that it spent committing.
struct Statistics {
    uint64_t parallel_records = 0;
    std::chrono::steady_clock::duration parallel_time{};
    std::chrono::duration<double> commit_time{};
};

struct SerialState {
    // Flushes, closes and ends the process, without waiting for any other thread.
    [[noreturn]] void exit(Context& context, int status);

    int exit_status = 0;
    bool has_failed = false;  // A fatal error is ending the run.
    double random_seed = 1;
    uint64_t random_state = 1;
    std::unique_ptr<InPlaceEdit> in_place_edit;
    std::unique_ptr<InPlaceEdit> last_edit;  // Finished, but undone if the END rules fail.
    Folder* folder = nullptr;                // In a job in parts, folds the rules' updates into a state.
    Statistics statistics;
    std::atomic<uint32_t> profiled_line = 0;
    std::vector<uint64_t> statement_counts;
};

}  // namespace jitawk
