// The interpreter's instructions. Each operation's step is generated from its C++ signature.
#pragma once

#include "codegen/ir/ir.h"
#include "jit/tier_clock.h"
#include "runtime/run/native_program.h"

// With no registers to preserve, a step needs no prologue. Sanitizers do not support this.
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define JITAWK_STEP
#else
#define JITAWK_STEP [[clang::preserve_none]]
#endif

namespace jitawk {

class Interpreter;
struct Probe;
struct Routine;

// An operand is a byte offset: into the frame, or if negative, from there plus `globals`, which is biased to match.
using Location = int32_t;
inline constexpr int64_t kGlobalBias = int64_t{1} << 31;

inline Location locate(ir::Operand operand) {
    const auto offset = static_cast<int64_t>(operand.index * sizeof(Value));
    return static_cast<Location>(operand.space == ir::Operand::Space::Global ? offset - kGlobalBias : offset);
}

// A slot that was written as two words must be read as two, or the load stalls.
inline Value read_words(const Value& slot) {
    uint64_t payload = slot.payload;
    asm("" : "+r"(payload));
    return {payload, slot.tag};
}

template <typename Native>
Native read_slot(const Value& slot) {
    if constexpr (std::is_reference_v<Native>) {
        return *slot.as<std::remove_reference_t<Native>>();
    } else if constexpr (std::is_class_v<Native>) {
        return std::bit_cast<Native>(read_words(slot));
    } else {
        return std::bit_cast<Native>(slot.payload);
    }
}

struct Step {
    // `result` is step->result, loaded before the previous step stored its own. Where a CPU does not let
    // loads pass a store whose address is unknown, that takes a load out of every step's critical path.
    using Handler = void (*JITAWK_STEP)(const Step* step, uintptr_t frame, uintptr_t globals, Context& context,
                                        Location result);

    struct Loop {
        Routine* routine;
        const std::atomic<UnitEntry>* compiled;
        uint32_t number;
        int32_t weight;
    };
    struct Call {
        Routine* callee;
        const Location* arguments;
    };

    // A probe or the stitcher changes it while other threads run it.
    Handler current_handler() const { return __atomic_load_n(&handler, __ATOMIC_RELAXED); }
    // The one that it had before any of those.
    Handler own_handler() const;

    Handler handler;
    Probe* probe;
    uint32_t line;
    int32_t result;  // Or for a jump, the distance in bytes.
    union {
        std::array<Location, ir::kMostOperands> operands;
        Loop loop;
        Call call;
    };
};

// Stands in front of a block's first step and counts its runs, until they are Coverage::kOften. Then it gives way to
// the step's own handler, so hot code pays nothing for being watched.
struct Probe {
    Step::Handler handler;
    uint32_t instruction;
    std::atomic<bool>* has_new_hot_blocks;
    std::atomic<uint8_t> count = 0;
};

inline Step::Handler Step::own_handler() const { return probe != nullptr ? probe->handler : handler; }

// One unit, in whichever forms it has so far.
struct alignas(kCacheLine) Routine {
    std::atomic<const Step*> first_step = nullptr;  // Made at the first call, with all that follows it here.
    std::atomic<UnitEntry> compiled = nullptr;
    std::atomic<Step::Handler> stitched_start = nullptr;  // For a frame that has only its parameters set.
    Interpreter* interpreter;
    TierClock* clock;
    uint32_t index;
    uint32_t frame_size;
    uint32_t frame_room;  // With some more registers, for stitched code.
    uint32_t parameter_count;
    int32_t weight;  // Roughly the steps that a call takes.
    std::unique_ptr<std::atomic<UnitEntry>[]> compiled_loops;

    std::vector<uint32_t> variables;  // The registers that start as zero.
    std::vector<Step> steps;
    std::vector<uint32_t> positions;  // Of each instruction among the steps.
    std::vector<Location> arguments;  // Of all the calls that it makes.
    std::forward_list<Probe> probes;
    std::atomic<bool> has_new_hot_blocks = false;  // Since it was last stitched.
};

// For every instruction but a label or a loop's head.
Step::Handler handler_for(const ir::Instruction& instruction);
// For a jump back to a loop's head.
Step::Handler loop_handler();
Step::Handler probe_handler();

JITAWK_STEP Value call_from_step(const Step::Call& call, uintptr_t frame, uintptr_t globals, Context& context);
// `arguments` and the result are as for Executor::call().
void call_routine(Routine& routine, Context& context, Value* arguments);
Value resume_routine(Routine& routine, Context& context);

}  // namespace jitawk
