#pragma once

#include <algorithm>
#include <ctime>

namespace jitawk {

// The CPU time that the calling thread has used.
inline double seconds_of_this_thread() {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

// Adds the CPU time of a scope to a total, if that is not null. Reading the clock takes as long as some scopes do, so
// it is read once more to take that off.
class Stopwatch {
public:
    explicit Stopwatch(double* total) : total_(total) {
        if (total == nullptr) return;
        const double first = seconds_of_this_thread();
        start_ = 2 * seconds_of_this_thread() - first;
    }
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;
    ~Stopwatch() {
        if (total_ != nullptr) *total_ += std::max(seconds_of_this_thread() - start_, 0.0);
    }

private:
    double* total_;
    double start_ = 0;
};

}  // namespace jitawk
