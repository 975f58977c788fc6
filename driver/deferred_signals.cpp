#include "driver/deferred_signals.h"

#include <sys/wait.h>

namespace jitawk {

DeferredSignals::DeferredSignals() {
    std::signal(SIGCHLD, SIG_DFL);  // While it is ignored, a child leaves no status.
    sigemptyset(&deferred_);
    sigaddset(&deferred_, SIGCHLD);
    sigprocmask(SIG_BLOCK, nullptr, &original_);
    for (const int number : {SIGHUP, SIGINT, SIGQUIT, SIGTERM}) {
        struct sigaction action{};
        sigaction(number, nullptr, &action);
        if (action.sa_handler == SIG_DFL && sigismember(&original_, number) == 0) sigaddset(&deferred_, number);
    }
    sigprocmask(SIG_BLOCK, &deferred_, nullptr);
}

DeferredSignals::~DeferredSignals() {
    if (received_ != 0) std::raise(received_);
    sigprocmask(SIG_SETMASK, &original_, nullptr);
}

bool DeferredSignals::wait_for(pid_t child) {
    int status = -1;
    while (waitpid(child, &status, WNOHANG) == 0) {
        const int number = sigwaitinfo(&deferred_, nullptr);
        if (number <= 0 || number == SIGCHLD) continue;
        received_ = number;
        kill(child, number);
    }
    return status == 0 && received_ == 0;
}

}  // namespace jitawk
