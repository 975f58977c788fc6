// Runs the IR as threaded code: each step is a function that does one operation and jumps to the next.
#pragma once

#include <atomic>
#include <mutex>

#include "codegen/ir/region.h"
#include "jit/stitcher.h"
#include "jit/tier_clock.h"

namespace jitawk {

// Decides what an engine compiles while the program runs.
class Tiering {
public:
    virtual ~Tiering() = default;
    // Is told, every so many steps, which unit is running. Returns how many steps to wait for the next sample.
    virtual int32_t sample(uint32_t /*unit*/) { return std::numeric_limits<int32_t>::max(); }
    // As those of Executor.
    virtual void note_progress(uint64_t /*bytes*/, uint64_t /*total*/) {}
    virtual void finish() {}
};

// Safe to use from several threads, each with its own context.
class Interpreter {
public:
    // `clock` may be null.
    Interpreter(const ir::Module& module, Tiering& tiering, TierClock* clock);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;
    ~Interpreter();

    // As those of Executor.
    void call(Context& context, uint32_t unit, Value* frame) { call_routine(routines_[unit], context, frame); }
    Value resume(Context& context, uint32_t unit) { return resume_routine(routines_[unit], context); }

    // Calls go to `entry` from now on, and loops that are running move there, as far as the region has them.
    void install(const ir::Region& region, UnitEntry entry);
    ir::Coverage coverage(uint32_t unit);

    // Puts stitched code in place of the blocks whose first steps are wanted. False if it cannot. One thread at a time.
    bool stitch(uint32_t unit, const std::function<bool(const Step&)>& is_wanted);
    bool has_new_hot_blocks(uint32_t unit) const { return routines_[unit].has_new_hot_blocks; }

    // For the steps.
    const Step* translate(Routine& routine);
    const Step* step_at(Routine& routine, uint32_t instruction);
    Tiering& tiering() { return tiering_; }

private:
    const ir::Module& module_;
    Tiering& tiering_;
    std::unique_ptr<Routine[]> routines_;
    std::mutex translation_mutex_;
    std::unique_ptr<Stitcher> stitcher_;
};

}  // namespace jitawk
