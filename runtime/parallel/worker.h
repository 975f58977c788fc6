#pragma once

#include <atomic>
#include <csetjmp>

#include "runtime/parallel/chunk.h"
#include "runtime/program/context.h"

namespace jitawk {

// Runs the main rules on chunks, against a read-only view of the serial state.
class Worker {
public:
    // `first_abandoned` is the lowest number of a chunk that will not be committed.
    Worker(Context& serial, const std::atomic<uint64_t>& first_abandoned);
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    ~Worker();

    // `records_before` counts from where the workers began. Returns false if the chunk was abandoned,
    // after which the worker must not be used again.
    bool run(Chunk& chunk, int64_t records_before, const char* stack_limit);

    // For whatever cannot be done out of order: `exit`, a warning, an error, a change to shared state.
    [[noreturn]] void abandon_chunk();
    bool is_cancelled() const { return first_abandoned_.load(std::memory_order_relaxed) < chunk_->number; }

    void log(size_t target, LogEntry entry) {
        VariableLog& variable = log_of(target);
        if (variable.entries.size() >= variable.entries.capacity()) [[unlikely]]
            make_room(variable);
        variable.entries.push_back(entry);
    }
    uint32_t cell_for(size_t target, Key key);
    void log_effect(size_t target, uint32_t cell, Effect effect, Value operand);
    void direct_output(Redirection how, std::string_view name);

private:
    void start(Chunk& chunk, int64_t records_before);
    VariableLog& log_of(size_t target) { return chunk_->logs[target]; }
    void make_room(VariableLog& log);

    Context context_;
    int64_t first_record_;
    int64_t first_file_record_;
    const std::atomic<uint64_t>& first_abandoned_;
    std::vector<HashTable> cells_;
    Chunk* chunk_ = nullptr;
    std::jmp_buf abandon_point_{};
};

}  // namespace jitawk
