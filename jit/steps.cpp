#include "jit/steps.h"

#include <alloca.h>

#include "jit/interpreter.h"
#include "runtime/run/operations.h"

namespace jitawk {
namespace {

#define STEP_PARAMETERS \
    const Step *step, uintptr_t frame, uintptr_t globals, Context &context, [[maybe_unused]] Location result
// Does `finish` between reading the next step and going there.
// NOLINTBEGIN(bugprone-macro-parentheses): they are statements.
#define GO_TO(next, finish)                                     \
    const Step* const following = next;                         \
    const Step::Handler handler = following->current_handler(); \
    const Location next_result = following->result;             \
    finish;                                                     \
    [[clang::musttail]] return handler(following, frame, globals, context, next_result)
// NOLINTEND(bugprone-macro-parentheses)

struct Slots {
    uintptr_t frame;
    uintptr_t globals;

    // By arithmetic: a branch would be mispredicted, and a choice between the members would put them in memory.
    Value& operator[](Location location) const {
        const auto offset = static_cast<uintptr_t>(int64_t{location});
        const auto is_global = static_cast<uintptr_t>(int64_t{location} >> 63);
        return *std::bit_cast<Value*>(frame + (is_global & globals) + offset);
    }
};

// What makes a negative location an address, when it is added to the frame's.
uintptr_t globals_from(Context& context, const Value* frame) {
    return reinterpret_cast<uintptr_t>(context.globals.slots()) + kGlobalBias - reinterpret_cast<uintptr_t>(frame);
}

template <typename Native>
void write(Value& slot, Native result) {
    if constexpr (std::is_reference_v<Native>) {
        slot.payload = reinterpret_cast<uint64_t>(&result);
    } else if constexpr (std::is_same_v<Native, double>) {
        slot = Value::number(result);
    } else if constexpr (std::is_class_v<Native>) {
        slot = read_words(std::bit_cast<Value>(result));
    } else {
        slot.payload = std::bit_cast<uint64_t>(result);
    }
}

const Step* jump_target(const Step* step, int32_t distance) {
    return reinterpret_cast<const Step*>(reinterpret_cast<const char*>(step) + distance);
}

template <auto Function, typename Result, typename... Operands, size_t... Index, typename... Leading>
[[gnu::always_inline]] inline Result apply(const Step& step, [[maybe_unused]] Slots slots,
                                           std::index_sequence<Index...>, Leading&... leading) {
    return Function(leading..., read_slot<Operands>(slots[step.operands[Index]])...);
}

template <auto Function, typename Result, typename... Operands>
[[gnu::always_inline]] inline Result invoke(Result (*)(Operands...), const Step& step, Slots slots, Context&) {
    return apply<Function, Result, Operands...>(step, slots, std::index_sequence_for<Operands...>());
}

template <auto Function, typename Result, typename... Operands>
[[gnu::always_inline]] inline Result invoke(Result (*)(Context&, Operands...), const Step& step, Slots slots,
                                            Context& context) {
    return apply<Function, Result, Operands...>(step, slots, std::index_sequence_for<Operands...>(), context);
}

// In a checked build, the operation runs under the eye of checks::note().
template <auto Function, ir::Op Operation>
[[gnu::always_inline]] inline decltype(auto) perform(const Step& step, Slots slots, Context& context) {
    if constexpr (checks::kEnabled) {
        const ir::Signature& row = ir::signature_of(Operation);
        const checks::Scope scope({row.name.data(),
                                   context.procinfo != nullptr ? ir::with_failed_writes(row.effects) : row.effects,
                                   row.has(ir::kAddsElement) ? slots[step.operands[0]].as<Array>() : nullptr});
        return invoke<Function>(Function, step, slots, context);
    } else {
        return invoke<Function>(Function, step, slots, context);
    }
}

template <auto Function, ir::Op Operation, unsigned Effects, bool Sense>
JITAWK_STEP void operate(STEP_PARAMETERS) {
    if constexpr ((Effects & ir::kReports) != 0) context.line = step->line;
    const Slots slots{frame, globals};
    using Result = decltype(invoke<Function>(Function, *step, slots, context));
    if constexpr (std::is_void_v<Result>) {
        perform<Function, Operation>(*step, slots, context);
    } else if constexpr (std::is_same_v<Result, bool>) {
        if (perform<Function, Operation>(*step, slots, context) == Sense) {
            asm volatile("");  // A real branch can be predicted; a conditional move of `step` cannot.
            GO_TO(jump_target(step, result), );
        }
    } else {
        Result value = perform<Function, Operation>(*step, slots, context);
        GO_TO(step + 1, write<Result>(slots[result], value));
    }
    GO_TO(step + 1, );
}

template <auto Function, ir::Op Operation, unsigned Effects>
constexpr std::array<Step::Handler, 2> handlers_of() {
    using Result = decltype(invoke<Function>(Function, std::declval<Step&>(), Slots(), std::declval<Context&>()));
    return {operate<Function, Operation, Effects, false>,
            operate<Function, Operation, Effects, std::is_same_v<Result, bool>>};
}

using enum ir::Effects;

constexpr std::array<Step::Handler, 2> kOperationHandlers[] = {
#define OP(name, effects) handlers_of<&ops::name, ir::Op::name, (effects)>(),
#include "runtime/ops/ops.def"
#undef OP
};

JITAWK_STEP void move(STEP_PARAMETERS) {
    const Slots slots{frame, globals};
    GO_TO(step + 1, slots[result] = read_words(slots[step->operands[0]]));
}

JITAWK_STEP void address_of(STEP_PARAMETERS) {
    const Slots slots{frame, globals};
    GO_TO(step + 1, write<Value&>(slots[result], slots[step->operands[0]]));
}

JITAWK_STEP void jump(STEP_PARAMETERS) { GO_TO(jump_target(step, result), ); }

JITAWK_STEP void finish(const Step*, uintptr_t, uintptr_t, Context&, Location) {}

JITAWK_STEP void probe(STEP_PARAMETERS) {
    Probe& watcher = *step->probe;
    const uint8_t count = std::min<uint8_t>(watcher.count.load(std::memory_order_relaxed) + 1, ir::Coverage::kOften);
    watcher.count.store(count, std::memory_order_relaxed);
    if (count == ir::Coverage::kOften) {
        // Another thread may have got here first, and had the step stitched.
        __sync_val_compare_and_swap(&const_cast<Step*>(step)->handler, probe_handler(), watcher.handler);
        watcher.has_new_hot_blocks->store(true, std::memory_order_release);
    }
    [[clang::musttail]] return watcher.handler(step, frame, globals, context, result);
}

[[gnu::noinline]] void take_sample(Routine& routine, Context& context) {
    context.tier.steps_until_sample = routine.interpreter->tiering().sample(routine.index);
}

void count_steps(Routine& routine, Context& context, int32_t weight) {
    context.tier.steps_until_sample -= weight;
    if (context.tier.steps_until_sample < 0) [[unlikely]]
        take_sample(routine, context);
}

[[gnu::always_inline]] inline void run_compiled(Routine& routine, UnitEntry entry, Context& context, Value* frame,
                                                uint32_t loop) {
    const TierScope scope(routine.clock, context, Tier::Compiled);
    entry(&context, context.globals.slots(), frame, loop);
}

// Fills the frame from a hand-back, and returns the step to go on with.
const Step* take_back(Routine& routine, Context& context, Value* frame) {
    constexpr int32_t kHandBackWeight = 100;
    std::copy_n(context.tier.frame.data(), routine.frame_size, frame);
    const uint32_t position = std::exchange(context.tier.position, TierState::kNoPosition);
    count_steps(routine, context, kHandBackWeight);
    return routine.interpreter->step_at(routine, position);
}

// Returns null if the compiled code has finished the call.
[[gnu::noinline]] const Step* hand_over(const Step::Loop& loop, UnitEntry entry, Context& context, Value* frame) {
    run_compiled(*loop.routine, entry, context, frame, loop.number + 1);
    return context.tier.position == TierState::kNoPosition ? nullptr : take_back(*loop.routine, context, frame);
}

JITAWK_STEP void repeat(STEP_PARAMETERS) {
    if (const UnitEntry entry = step->loop.compiled->load(std::memory_order_acquire)) [[unlikely]] {
        const Step* next = hand_over(step->loop, entry, context, std::bit_cast<Value*>(frame));
        if (next == nullptr) return;
        GO_TO(next, );
    }
    count_steps(*step->loop.routine, context, step->loop.weight);
    GO_TO(jump_target(step, result), );
}

[[gnu::always_inline]] inline Value interpret(const Step* first, Context& context, Value* frame) {
    first->current_handler()(first, reinterpret_cast<uintptr_t>(frame), globals_from(context, frame), context,
                             first->result);
    return read_words(frame[0]);
}

template <typename Argument>
[[gnu::always_inline]] inline Value enter(Routine& routine, Context& context, Argument argument) {
    auto* frame = static_cast<Value*>(alloca(routine.frame_room * sizeof(Value)));
#pragma nounroll
    for (size_t index = 0; index < routine.parameter_count; ++index) frame[index + 1] = argument(index);
    if (const UnitEntry entry = routine.compiled.load(std::memory_order_acquire)) {
        run_compiled(routine, entry, context, frame, 0);
        return read_words(frame[0]);
    }
    count_steps(routine, context, routine.weight);
    const Step* first = routine.first_step.load(std::memory_order_acquire);
    if (first == nullptr) [[unlikely]]
        first = routine.interpreter->translate(routine);
#pragma nounroll
    for (const uint32_t variable : routine.variables) frame[variable] = {};
    return interpret(first, context, frame);
}

JITAWK_STEP void call(STEP_PARAMETERS) {
    const Slots slots{frame, globals};
    write<Value>(slots[result], call_from_step(step->call, frame, globals, context));
    GO_TO(step + 1, );
}

}  // namespace

Step::Handler handler_for(const ir::Instruction& instruction) {
    switch (instruction.op) {
    case ir::Op::Move: return move;
    case ir::Op::AddressOf: return address_of;
    case ir::Op::Jump: return jump;
    case ir::Op::Call: return call;
    case ir::Op::Return: return finish;
    default: return kOperationHandlers[static_cast<size_t>(instruction.op)][instruction.sense ? 1 : 0];
    }
}

Step::Handler loop_handler() { return repeat; }

Step::Handler probe_handler() { return probe; }

// A step of its own kind, so that it has no registers to save.
JITAWK_STEP [[gnu::noinline]] Value call_from_step(const Step::Call& call, uintptr_t frame, uintptr_t globals,
                                                   Context& context) {
    const Slots slots{frame, globals};
    return enter(*call.callee, context, [&](size_t index) { return read_words(slots[call.arguments[index]]); });
}

void call_routine(Routine& routine, Context& context, Value* arguments) {
    if (const UnitEntry entry = routine.compiled.load(std::memory_order_acquire))
        return run_compiled(routine, entry, context, arguments, 0);
    const TierScope scope(routine.clock, context, Tier::Interpreted);
    arguments[0] = enter(routine, context, [&](size_t index) { return read_words(arguments[index + 1]); });
}

Value resume_routine(Routine& routine, Context& context) {
    const TierScope scope(routine.clock, context, Tier::Interpreted);
    auto* frame = static_cast<Value*>(alloca(routine.frame_room * sizeof(Value)));
    return interpret(take_back(routine, context, frame), context, frame);
}

}  // namespace jitawk
