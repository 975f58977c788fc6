#include "runtime/support/thread_pool.h"

#include <algorithm>

#include "runtime/support/cpu_count.h"

namespace jitawk {

ThreadPool::~ThreadPool() {
    work_ = nullptr;
    for (Member& member : members_) {
        ++member.round;
        member.round.notify_one();
    }
    members_.clear();
}

size_t ThreadPool::most_threads() { return jobs_ != 0 ? jobs_ : jobs_ = usable_cpu_count(); }

size_t ThreadPool::provide(size_t wanted, size_t bytes_per_thread) {
    wanted = std::min(wanted, most_threads());
    if (wanted <= 1) return 1;
    wanted = affordable_threads(wanted, Thread::kStackBytes, bytes_per_thread);
    while (members_.size() + 1 < wanted) {
        Member& member = members_.emplace_back();
        if (member.thread.emplace([this, &member, number = members_.size()] { serve(member, number); }).is_running())
            continue;
        members_.pop_back();
        return members_.size() + 1;
    }
    return wanted;
}

void ThreadPool::serve(Member& member, size_t number) {
    for (uint32_t round = 0;; ++round) {
        member.round.wait(round);
        if (work_ == nullptr) return;
        work_as(number);
        if (--busy_threads_ == 0) busy_threads_.notify_one();
    }
}

double ThreadPool::work_as(size_t thread) {
    double seconds = 0;
    {
        const Stopwatch stopwatch(is_timed ? &seconds : nullptr);
        (*work_)(thread);
    }
    all_seconds += seconds;
    return seconds;
}

void ThreadPool::run(size_t threads, const Work& work) {
    if (threads <= 1) return work(0);
    work_ = &work;
    busy_threads_ = static_cast<uint32_t>(threads - 1);
    for (size_t index = 0; index + 1 < threads; ++index) {
        ++members_[index].round;
        members_[index].round.notify_one();
    }
    main_seconds += work_as(0);
    for (uint32_t busy = 0; (busy = busy_threads_) != 0;) busy_threads_.wait(busy);
}

void ThreadPool::for_each(size_t count, size_t threads, const Work& work) {
    std::atomic<size_t> next = 0;
    run(std::min(count, threads), [&](size_t) {
        for (size_t index = 0; (index = next++) < count;) work(index);
    });
}

}  // namespace jitawk
