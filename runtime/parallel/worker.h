#pragma once

#include <atomic>

#include "runtime/parallel/log_writer.h"
#include "runtime/state/context.h"
#include "runtime/support/escape.h"

namespace jitawk {

// NR and FNR.
struct RecordCounts {
    int64_t all;
    int64_t in_file;
};

// Runs the main rules on chunks. It only reads the main thread's variables, and logs its changes for the Committer to
// replay in input order. A `target` is the variable to change: an index into ProgramImage::logged.
class alignas(kCacheLine) Worker final : public ChunkRunner {
public:
    // `first_abandoned` is the lowest number of a chunk that will not be committed.
    Worker(Context& serial, const LogModes& modes, const std::atomic<uint64_t>& first_abandoned);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker() = default;

    // Returns false if the chunk was abandoned, after which the worker must not be used again.
    bool run(Chunk& chunk, RecordCounts before, const char* stack_limit);

    void leave_regexes_to(RegexCache& cache) { cache.keep_leftovers_of(context_.regex_cache); }

    static Worker& of(Context& context) { return static_cast<Worker&>(*context.worker); }

    [[noreturn]] void abandon_chunk() override;
    bool is_cancelled() const { return first_abandoned_.load(std::memory_order_relaxed) < chunk_->number; }

    LogWriter& writer(size_t target) {
        LogWriter& chosen = *writers_[target];
        if (chosen.bytes() > kMostBytes) [[unlikely]]
            abandon_chunk();
        return chosen;
    }
    void count(size_t target, int64_t steps) { writers_[target]->count(steps); }
    void note_assignment(size_t target) { writers_[target]->is_copy_assigned = true; }
    LogEntry make_entry(Effect effect, Value operand) {
        return operand.has_text() ? make_text_entry(effect, {operand})
                                  : LogEntry::make(operand.payload, effect, operand.kind());
    }
    // The committer could not name the record in a warning about this operand.
    void abandon_if_it_would_warn(size_t target, Effect effect, Value operand) {
        if (operand.has_text() && context_.conversions.reads_tables) convert_as_committer(target, effect, operand);
    }
    void direct_output(Redirection how, std::string_view name);

    // Logs a condition, like `$2 > top`, that only the committer can decide. False if it is sure to fail, and so was
    // not logged. Output from here to end_test() is kept only if it holds.
    bool begin_test(size_t target, LogWriter::Cell cell, Effect effect, Value operand);
    void add_condition(size_t target) { writer(target).add_condition(guarded_.guard); }
    void end_test();

private:
    // A chunk that makes more log or output than this is run serially, which keeps memory bounded.
    static constexpr size_t kMostBytes = size_t{16} << 20;

    // The serial run may never reach this chunk, so no record of it may take the machine's memory.
    static constexpr size_t kLargestBlock = 4 * kMostBytes;

    void convert_as_committer(size_t target, Effect effect, Value operand);
    void start(Chunk& chunk, RecordCounts before);
    void run_rules(const Chunk& chunk);
    void finish(Chunk& chunk, RecordCounts before);
    void pack_segment(Chunk& chunk, const OutputSegment& segment, size_t end);
    bool must_fail(LoggedVariable::Test test, double& bound, Effect effect, Value operand);
    LogEntry make_text_entry(Effect effect, Text text);

    Context context_;
    std::atomic<bool>& has_met_mixed_order_;
    const std::atomic<uint64_t>& first_abandoned_;
    std::vector<std::unique_ptr<LogWriter>> writers_;
    Chunk* chunk_ = nullptr;
    size_t segment_bytes_ = 0;
    GuardedOutput guarded_{};
    Escape escape_;
};

}  // namespace jitawk
