// The interpreter's instructions. Each operation's step is generated from its C++ signature.
#pragma once

#include "jit/interpreter.h"

// With no registers to preserve, a step needs no prologue. Sanitizers do not support this.
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define JITAWK_STEP
#else
#define JITAWK_STEP [[clang::preserve_none]]
#endif

namespace jitawk {

// An operand is a byte offset: into the frame, or if negative, from `globals`, which is biased to match.
using Location = int32_t;
inline constexpr int64_t kGlobalBias = int64_t{1} << 31;

struct Step {
    // `result` is step->result, loaded before the previous step stored its own. Where a CPU does not let
    // loads pass a store whose address is unknown, that takes a load out of every step's critical path.
    using Handler = void (*JITAWK_STEP)(const Step* step, uintptr_t frame, uintptr_t globals, Context& context,
                                        Location result);

    struct Loop {
        Routine* routine;
        uint32_t number;
        int32_t weight;
    };
    struct Call {
        Routine* callee;
        const Location* arguments;
    };

    Handler handler;
    uint32_t line;
    int32_t result;  // Or for a jump, the distance in bytes.
    union {
        std::array<Location, ir::kMostOperands> operands;
        Loop loop;
        Call call;
    };
};

// For every instruction but a label or a loop's head.
Step::Handler handler_for(const ir::Instruction& instruction);
// For a jump back to a loop's head.
Step::Handler loop_handler();

// `arguments` and the result are as for Executor::call().
void call_routine(Routine& routine, Context& context, Value* arguments);

}  // namespace jitawk
