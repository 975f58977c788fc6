#pragma once

#include <chrono>

namespace jitawk {

// Has something to do before the program waits.
class Waiter {
public:
    using Duration = std::chrono::steady_clock::duration;

    // The caller is about to read this descriptor, and will wait at most `limit` for it. Input flows if the last read
    // brought much, as from a program that writes in blocks.
    virtual void before_reading(int descriptor, Duration limit, bool does_input_flow) = 0;

protected:
    ~Waiter() = default;
};

}  // namespace jitawk
