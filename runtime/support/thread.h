#pragma once

#include <pthread.h>

#include <functional>

#include "runtime/support/memory_limit.h"

namespace jitawk {

// Unlike std::thread, this takes a stack size, and failing to start is not an exception: every
// thread here is an optimisation that the program can do without. Joins when destroyed.
class Thread {
public:
    static constexpr size_t kStackBytes = size_t{8} << 20;

    explicit Thread(std::function<void()> work, size_t stack_bytes = kStackBytes, void* stack = nullptr)
        : work_(std::move(work)) {
        share_heap_if_limited();
        pthread_attr_t attributes;
        pthread_attr_init(&attributes);
        pthread_attr_setstacksize(&attributes, stack_bytes);
        if (stack != nullptr) pthread_attr_setstack(&attributes, stack, stack_bytes);
        const auto start = [](void* self) -> void* {
            static_cast<Thread*>(self)->work_();
            return nullptr;
        };
        is_running_ = pthread_create(&handle_, &attributes, start, this) == 0;
        pthread_attr_destroy(&attributes);
    }
    Thread(const Thread&) = delete;
    Thread& operator=(const Thread&) = delete;
    ~Thread() {
        if (is_running_) pthread_join(handle_, nullptr);
    }

    bool is_running() const { return is_running_; }

private:
    std::function<void()> work_;
    pthread_t handle_{};
    bool is_running_;
};

}  // namespace jitawk
