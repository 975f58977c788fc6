#pragma once

#include "runtime/parallel/pipeline.h"

namespace jitawk {

// Decides when the main input goes to other threads, and when it comes back.
//
// If the main rules were proved safe, workers run them. Otherwise one more thread only reads and
// finds record ends. Either way, a chunk that cannot be used sends the run back to serial for a
// while, and for longer each time.
class Dispatcher {
public:
    explicit Dispatcher(Context& context);

    void start_file();
    // Called by the main loop when its window is empty. True if that loop now has a record.
    bool take_turn();
    // Hands the input back to the serial reader.
    void stop() {
        if (read_ahead_) stop_reading_ahead();
    }

private:
    bool is_due();
    void run_workers();
    void forecast(uint64_t chunks_done);
    bool next_window();
    void stop_reading_ahead();
    void pause(uint64_t chunks_done);

    Context& context_;
    size_t chunk_bytes_;
    size_t jobs_;
    uint64_t resume_offset_ = 0;
    uint64_t pause_bytes_ = 0;
    std::unique_ptr<Pipeline> read_ahead_;
    const Chunk* current_ = nullptr;
    uint64_t chunks_read_ahead_ = 0;
};

}  // namespace jitawk
