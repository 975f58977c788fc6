// Moves numbered chunks through a list of steps, on many threads. It knows nothing of awk.
//
//     claim -> load -> [count] -> run the rules -> [shard 0 | shard 1 | ...] -> print -> commit
//
// A free step takes chunks in any order. A step with stations, in brackets above, takes them in order at each station,
// and a chunk moves on once it has been to all. The main thread commits them in order.
//
// There is no queue and no lock. A chunk's place and a station's next chunk are each one atomic word, and a thread
// takes work by setting the lowest bit of that. It looks first at its own stations and chunks, whose memory is in its
// cache. It takes those of others only when it would otherwise wait, or they may be asleep. A ring of a few chunks for
// each thread bounds memory, whatever the reader downstream does.
#pragma once

#include <atomic>
#include <chrono>
#include <vector>

#include "runtime/support/memory.h"
#include "runtime/support/thread_pool.h"

namespace jitawk {

class Conveyor {
public:
    static constexpr uint64_t kNever = ~uint64_t{0};

    struct Task {
        uint64_t chunk;
        size_t step;
        size_t station;
        size_t thread;
    };
    enum class Claim : uint8_t { Made, NotYet, Never };

    // What is done to the chunks. False gives up that chunk and all after it.
    class Line {
    public:
        // By one thread at a time, in order. That thread then does step 0, which must be free, whatever happens.
        virtual Claim claim(uint64_t chunk, size_t thread) = 0;
        virtual bool work(Task task) = 0;
        virtual bool commit(uint64_t chunk) = 0;

    protected:
        ~Line() = default;
    };

    // `stations` has a number for each step, which is zero for a free one.
    Conveyor(Line& line, const std::vector<size_t>& stations, size_t threads);

    // Returns when all chunks are committed or given up.
    void run(ThreadPool& pool);
    // On any thread.
    void give_up_from(uint64_t chunk);

    size_t ring_size() const { return ring_.size(); }
    uint64_t claimed() const { return next_claim_.load() / 2; }
    uint64_t committed() const { return committed_.load(std::memory_order_acquire); }
    const std::atomic<uint64_t>& first_given_up() const { return first_given_up_; }

private:
    struct alignas(kCacheLine) Slot {
        std::atomic<uint64_t> place = kNever;
        std::atomic<size_t> stations_left = 0;
    };
    struct alignas(kCacheLine) Station {
        std::atomic<uint64_t> next = 0;
        size_t step = 0;
        size_t number = 0;
    };
    // What only one thread knows.
    struct Hand {
        size_t thread;
        std::vector<Station*> stations = {};
        std::vector<uint64_t> chunks = {};
    };
    struct alignas(kCacheLine) Bell {
        void ring(bool wakes_all = false);

        std::atomic<uint32_t> sleepers = 0;
        std::atomic<uint32_t> rings = 0;
    };

    uint64_t place_of(uint64_t chunk, size_t step) const { return 2 * (chunk * (station_counts_.size() + 1) + step); }
    Slot& slot_of(uint64_t chunk) { return ring_[chunk % ring_.size()]; }
    bool is_free(size_t step) const { return step < station_counts_.size() && station_counts_[step] == 0; }
    bool is_over() const { return committed_ >= first_given_up_; }

    void serve(size_t thread);
    void rest(Hand& hand);
    void call_for_help();
    // These return whether they did anything.
    bool do_own_work(Hand& hand);
    bool do_any_work(Hand& hand);
    bool help_others(size_t thread);
    bool commit();
    bool claim(Hand& hand);
    bool tend(Station& station, size_t thread);
    bool carry(uint64_t chunk, size_t thread);

    void do_free_steps(Task task);
    void move_to(uint64_t chunk, size_t step);

    Line& line_;
    std::vector<size_t> station_counts_;
    size_t threads_;
    size_t cpus_;
    std::vector<Slot> ring_;
    std::vector<Station> stations_;
    alignas(kCacheLine) std::atomic<uint64_t> next_claim_ = 0;
    alignas(kCacheLine) std::atomic<uint64_t> committed_ = 0;
    alignas(kCacheLine) std::atomic<uint64_t> first_given_up_ = kNever;
    std::chrono::steady_clock::time_point last_commit_;
    Bell main_bell_;
    Bell others_bell_;
};

}  // namespace jitawk
