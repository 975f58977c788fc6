// Runs the program's code out of turn, in a Context of its own, and can leave it at any point.
#pragma once

#include "runtime/parallel/shift.h"
#include "runtime/support/escape.h"

namespace jitawk {

class alignas(kCacheLine) Runner : public ChunkRunner {
public:
    Runner(const Runner&) = delete;
    Runner& operator=(const Runner&) = delete;

    static Runner& of(Context& context) { return static_cast<Runner&>(*context.worker); }

    [[noreturn]] void abandon_chunk() final { abandon({Stop::Cause::Rules, context.line}); }
    [[noreturn]] void abandon(Stop reason);
    // For each round of a loop, and each call. Code that the serial run would never reach may never end.
    void poll() {
        if (--steps_until_check_ == 0) [[unlikely]]
            check_progress();
    }

    Context context;
    const Shift& shift;
    Stop stop;  // Why it last left.

protected:
    struct Attempt {
        uint64_t chunk;
        const char* stack_limit;
        bool is_speculative;  // It is left if it stays on one record for very long.
        size_t largest_block;
    };

    explicit Runner(const Shift& shift, HeapStock* stock = nullptr);
    ~Runner() = default;

    // False if it was left.
    bool attempt(Attempt terms, const std::function<void()>& work);
    void call(uint32_t unit) {
        Value result;
        context.program.executor.call(context, unit, &result);
    }

private:
    static constexpr uint32_t kStepsPerCheck = 4096;

    void check_progress();

    uint32_t steps_until_check_ = kStepsPerCheck;
    Attempt terms_{};
    int64_t checked_record_ = 0;
    uint32_t checks_on_record_ = 0;
    Escape escape_;
};

}  // namespace jitawk
