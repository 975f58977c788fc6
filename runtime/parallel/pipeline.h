#pragma once

#include <condition_variable>
#include <list>
#include <mutex>

#include "runtime/parallel/chunk_supply.h"
#include "runtime/parallel/worker.h"
#include "runtime/support/thread.h"

namespace jitawk {

// Threads prepare chunks in any order, and the main thread takes them in input order. The ring
// between them has a few chunks for each thread, which bounds memory whatever the input or the
// reader downstream does.
class Pipeline {
public:
    // Without `modes` they only read. With it they run the rules; the main thread is then one of the `jobs`, and works
    // whenever it would have to wait.
    Pipeline(Context& context, std::unique_ptr<ChunkSupply> supply, const LogModes* modes, size_t jobs);
    Pipeline(const Pipeline&) = delete;
    Pipeline& operator=(const Pipeline&) = delete;
    // Returns the rest of the input to the serial reader.
    ~Pipeline();

    // The oldest chunk, or null if the serial run must take over.
    Chunk* front();
    // Call before using that. False if the serial run must take over after all.
    bool accept_front() { return supply_->accept(slot_for(head_).chunk); }
    // Marks the front chunk as used, up to `size` bytes. Less than all of it must be the last call.
    void pop(size_t size);

private:
    static constexpr uint64_t kNone = ~uint64_t{0};

    struct alignas(kCacheLine) Slot {
        Chunk chunk;
        bool is_ready = false;
    };

    struct Memory {
        Buffer bytes;
        Storage<uint32_t> ends;
    };

    Slot& slot_for(uint64_t number) { return ring_[number % ring_.size()]; }
    bool may_claim() const { return !is_exhausted_ && reserved_ - head_ < ring_.size(); }
    void work_until_exhausted(size_t thread);
    void work_on_one(size_t thread, const char* stack_limit, std::unique_lock<std::mutex>& lock);
    void prepare(Chunk& chunk, size_t thread, const char* stack_limit);
    Slot* claim(Memory memory);
    bool keeps_text() const { return workers_.empty() || supply_->needs_text(); }
    void recycle(Chunk& chunk);
    RecordCounts count_records(const Chunk& chunk);
    void work_on_shards(size_t thread) const;

    Context& context_;
    std::unique_ptr<ChunkSupply> supply_;
    const LogModes* modes_;
    std::vector<Slot> ring_;
    std::vector<std::unique_ptr<Worker>> workers_;
    std::atomic<uint64_t> first_abandoned_ = kNone;

    std::mutex claim_mutex_;  // Held while a stream is read, so the rest has a lock of its own.
    uint64_t claimed_ = 0;
    bool is_supply_dry_ = false;

    std::mutex mutex_;
    std::condition_variable changed_;
    size_t ready_threads_ = 0;
    std::vector<std::vector<Memory>> spare_memory_;  // By thread.
    uint64_t head_ = 0;
    uint64_t reserved_ = 0;
    uint64_t counted_ = 0;
    RecordCounts counted_records_;
    bool is_exhausted_ = false;

    size_t used_of_front_ = 0;
    std::list<Thread> threads_;
};

}  // namespace jitawk
