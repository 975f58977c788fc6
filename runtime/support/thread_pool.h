// The threads that share a run's work. Each starts at first need, and then sleeps between jobs until the run ends.
#pragma once

#include <atomic>
#include <deque>
#include <optional>

#include "runtime/support/stopwatch.h"
#include "runtime/support/thread.h"

namespace jitawk {

// Only the main thread may call it, and that counts as thread 0.
class ThreadPool {
public:
    using Work = std::function<void(size_t)>;

    // With zero `jobs`, there is one for each CPU.
    explicit ThreadPool(size_t jobs) : jobs_(jobs) {}
    ThreadPool(const ThreadPool&) = delete;
    ThreadPool& operator=(const ThreadPool&) = delete;
    ~ThreadPool();

    size_t most_threads();
    // Returns how many threads there are for work that needs that much memory on each: from one to `wanted`.
    size_t provide(size_t wanted, size_t bytes_per_thread = 0);
    // Calls work(thread) on each of that many, which provide() has promised, and waits for them all.
    void run(size_t threads, const Work& work);
    // Calls work(index) for each index below `count`, on up to that many threads.
    void for_each(size_t count, size_t threads, const Work& work);

    // Makes the next two count. They are CPU time within run(): the main thread's, and all threads'.
    bool is_timed = false;
    double main_seconds = 0;
    std::atomic<double> all_seconds = 0;

private:
    struct Member {
        std::atomic<uint32_t> round = 0;
        std::optional<Thread> thread;
    };

    void serve(Member& member, size_t number);
    double work_as(size_t thread);

    size_t jobs_;
    const Work* work_ = nullptr;  // Null tells a thread that is woken to end.
    std::atomic<uint32_t> busy_threads_ = 0;
    std::deque<Member> members_;
};

}  // namespace jitawk
