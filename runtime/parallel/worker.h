#pragma once

#include <atomic>
#include <csetjmp>

#include "runtime/parallel/log_writer.h"
#include "runtime/program/context.h"

namespace jitawk {

// Runs the main rules on chunks, against a read-only view of the serial state.
class alignas(kCacheLine) Worker {
public:
    // `first_abandoned` is the lowest number of a chunk that will not be committed.
    Worker(Context& serial, const std::atomic<uint64_t>& first_abandoned);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker() = default;

    // `records_before` counts from where the workers began. Returns false if the chunk was abandoned,
    // after which the worker must not be used again.
    bool run(Chunk& chunk, int64_t records_before, const char* stack_limit);

    // For whatever cannot be done out of order: `exit`, a warning, an error, a change to shared state.
    [[noreturn]] void abandon_chunk();
    bool is_cancelled() const { return first_abandoned_.load(std::memory_order_relaxed) < chunk_->number; }

    LogWriter& writer(size_t target) {
        LogWriter& chosen = *writers_[target];
        if (chosen.entry_count() > kMostEntries) [[unlikely]]
            abandon_chunk();
        return chosen;
    }
    LogEntry make_entry(Effect effect, Value operand) {
        return LogEntry::make(operand.has_text() ? store_text(operand.view()) : operand.payload, effect,
                              operand.kind());
    }
    void direct_output(Redirection how, std::string_view name);

private:
    // A chunk that makes more log or output than this is run serially, which keeps memory bounded.
    static constexpr size_t kMostBytes = size_t{16} << 20;
    static constexpr size_t kMostEntries = kMostBytes / sizeof(LogEntry);

    void start(Chunk& chunk, int64_t records_before);
    uint64_t store_text(std::string_view text);

    Context context_;
    int64_t first_record_;
    int64_t first_file_record_;
    const std::atomic<uint64_t>& first_abandoned_;
    std::vector<std::unique_ptr<LogWriter>> writers_;
    Chunk* chunk_ = nullptr;
    std::jmp_buf abandon_point_{};
};

}  // namespace jitawk
