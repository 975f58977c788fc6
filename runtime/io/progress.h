#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace jitawk {

// One status line on standard error, redrawn a few times a second.
class Progress {
public:
    // `total_bytes` is zero if it is not known.
    explicit Progress(uint64_t total_bytes) : total_bytes_(total_bytes) {}
    Progress(const Progress&) = delete;
    Progress& operator=(const Progress&) = delete;
    ~Progress();

    void update(uint64_t bytes_done);

    static std::string describe(uint64_t bytes_done, uint64_t total_bytes, double seconds);

private:
    using Clock = std::chrono::steady_clock;

    uint64_t total_bytes_;
    Clock::time_point start_ = Clock::now();
    Clock::time_point last_drawn_ = start_;
};

}  // namespace jitawk
