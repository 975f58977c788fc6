// Works one shift: sets up the steps that a plan needs, and does them for the Conveyor.
#pragma once

#include <deque>
#include <mutex>

#include "runtime/parallel/chunk_supply.h"
#include "runtime/parallel/committer.h"
#include "runtime/parallel/conveyor.h"
#include "runtime/parallel/shard.h"
#include "runtime/parallel/worker.h"

namespace jitawk {

class Crew final : Conveyor::Line {
public:
    struct Outcome {
        Stop stop;
        uint64_t bytes = 0;
        size_t copied_bytes = 0;  // From the serial run's variables into shards.
    };

    // There is a stock for each shard. `should_restart` is asked after each commit.
    Crew(Shift& shift, ChunkSupply& supply, std::span<HeapStock> stocks, std::function<bool()> should_restart);
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    ~Crew() = default;

    // `guessed` has those variables as they are now. Afterwards the serial run has the input again, and all the state.
    Outcome run(const std::string& guessed);

private:
    struct Step {
        enum class Kind : uint8_t { Load, Count, FirstPass, Mend, Core, LaterPass, Pack };

        Kind kind;
        size_t number = 0;  // Of the pass or level.
    };
    struct Text {
        void swap_with(Chunk& chunk) {
            bytes.swap(chunk.bytes);
            std::swap(ends, chunk.ends);
            copied_records.swap(chunk.copied_records);
        }

        Buffer bytes;
        Storage<uint32_t> ends;
        Buffer copied_records;
    };
    // What only one thread uses.
    struct alignas(kCacheLine) Desk {
        std::unique_ptr<Worker> worker;
        std::vector<Text> spare_texts;  // Likely to be in its cache still.
        double ordered_seconds = 0;
        double shared_seconds = 0;
    };
    struct alignas(kCacheLine) Place {
        Chunk chunk;
        Place* next_free = nullptr;
    };

    static std::vector<Step> list_steps(const Shift& shift);
    std::vector<size_t> count_stations() const;

    Conveyor::Claim claim(uint64_t number, size_t thread) override;
    bool work(Conveyor::Task task) override;
    bool commit(uint64_t number) override;

    bool do_step(Chunk& chunk, Conveyor::Task task);
    void count(Chunk& chunk);
    bool run_first_pass(Chunk& chunk, size_t thread);
    bool mend(Chunk& chunk, size_t thread);
    bool run_later_pass(Chunk& chunk, size_t pass, size_t thread);
    bool run_core(Chunk& chunk, size_t level, Conveyor::Task task);
    Worker& worker_of(size_t thread);
    const SeparatorSearch* search_of(size_t thread);
    // Returns why it failed, if it did.
    std::optional<Stop> use_worker(size_t thread, const std::function<bool(Worker&)>& use);
    bool goes_on(const Chunk& chunk, std::optional<Stop> failure) {
        return !failure || stop_at(chunk.number, *failure);
    }
    void put_text_away(Chunk& chunk, size_t thread);
    void hold(Chunk& chunk, size_t bytes);
    // Returns false.
    bool stop_at(uint64_t number, Stop stop);
    void give_back_input();
    void report_times();

    Chunk& chunk_at(uint64_t number) { return ring_[number % ring_.size()]->chunk; }
    Place& take_free_place();
    void free_place(Place& place);
    std::string& guessed_before(uint64_t number) { return truths_[number % truths_.size()]; }
    const char* stack_limit(size_t thread) const;

    Shift& shift_;
    ChunkSupply& supply_;
    std::span<HeapStock> stocks_;
    std::function<bool()> should_restart_;
    ThreadPool& pool_;
    std::vector<Step> steps_;
    size_t last_step_with_text_ = 0;
    Conveyor conveyor_;
    std::vector<Place*> ring_;
    // The last to be freed is used next, so that memory follows how many chunks are under way, and stays in the cache.
    std::deque<Place> places_;
    std::atomic<Place*> free_places_ = nullptr;
    std::vector<Desk> desks_;
    std::vector<std::unique_ptr<Shard>> shards_;
    std::vector<double> shard_seconds_;
    Committer committer_;
    Outcome outcome_;

    size_t most_held_bytes_;
    alignas(kCacheLine) std::atomic<size_t> held_bytes_ = 0;
    alignas(kCacheLine) RecordCounts counted_records_;

    // The guessed variables as they truly are before each chunk, as far as chunks are mended. No entry is overwritten
    // while a chunk that may read it is under way.
    std::vector<std::string> truths_;
    alignas(kCacheLine) std::atomic<uint64_t> mended_ = 0;
    double doubt_ = 0;  // Rises with each guess that was of no use, and falls with the others.

    std::mutex stop_mutex_;
    uint64_t stopped_at_ = Conveyor::kNever;
};

}  // namespace jitawk
