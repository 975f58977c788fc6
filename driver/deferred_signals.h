#pragma once

#include <sys/types.h>

#include <csignal>

namespace jitawk {

// While this lives, a signal that would end the process waits, so that temporary files can be removed first.
class DeferredSignals {
public:
    DeferredSignals();
    DeferredSignals(const DeferredSignals&) = delete;
    DeferredSignals& operator=(const DeferredSignals&) = delete;
    ~DeferredSignals();

    // What a child should start with.
    const sigset_t& original_mask() const { return original_; }
    // Passes any such signal on to the child. Returns whether the child succeeded, and none came.
    bool wait_for(pid_t child);

private:
    sigset_t deferred_{};
    sigset_t original_{};
    int received_ = 0;
};

}  // namespace jitawk
