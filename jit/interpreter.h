// Runs the IR as threaded code: each step is a function that does one operation and jumps to the next.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "codegen/ir/ir.h"
#include "runtime/program/context.h"
#include "runtime/program/native_program.h"

namespace jitawk {

class Interpreter;
struct Step;

// One unit, in whichever forms it has so far.
struct alignas(kCacheLine) Routine {
    Routine(Interpreter& owner, uint32_t unit_index, const ir::Unit& unit);

    Interpreter& interpreter;
    uint32_t index;
    uint32_t frame_size;
    uint32_t parameter_count;
    int32_t weight;                            // Roughly the steps that a call takes.
    std::atomic<const Step*> steps = nullptr;  // Made at the first call.
    std::atomic<UnitEntry> compiled = nullptr;
};

// Is told, every so many steps, which unit is running.
class Sampler {
public:
    virtual ~Sampler() = default;
    // Returns how many steps to wait for the next sample.
    virtual int32_t sample(uint32_t unit) = 0;
};

// Safe to use from several threads, each with its own context.
class Interpreter {
public:
    Interpreter(const ir::Module& module, Sampler& sampler);
    Interpreter(const Interpreter&) = delete;
    Interpreter& operator=(const Interpreter&) = delete;
    ~Interpreter();

    // As Executor::call().
    void call(Context& context, uint32_t unit, Value* frame);

    // Calls go to `entry` from now on, and loops that are running move there.
    void install(uint32_t unit, UnitEntry entry) { routines_[unit].compiled.store(entry, std::memory_order_release); }
    bool is_compiled(uint32_t unit) const {
        return routines_[unit].compiled.load(std::memory_order_relaxed) != nullptr;
    }
    bool has_run(uint32_t unit) const { return routines_[unit].steps.load(std::memory_order_relaxed) != nullptr; }

    // For the steps.
    const Step* translate(Routine& routine);
    Sampler& sampler() { return sampler_; }

private:
    const ir::Module& module_;
    Sampler& sampler_;
    std::deque<Routine> routines_;
    std::mutex translation_mutex_;
    std::vector<std::vector<Step>> code_;
    std::deque<std::vector<int32_t>> argument_lists_;
};

}  // namespace jitawk
