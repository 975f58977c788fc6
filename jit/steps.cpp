#include "jit/steps.h"

#include <alloca.h>

#include "runtime/ops/all.h"

namespace jitawk {
namespace {

#define STEP_PARAMETERS \
    const Step *step, uintptr_t frame, uintptr_t globals, Context &context, [[maybe_unused]] Location result
// Does `finish` between reading the next step and going there.
// NOLINTBEGIN(bugprone-macro-parentheses): they are statements.
#define GO_TO(next, finish)                           \
    const Step* const following = next;               \
    const Step::Handler handler = following->handler; \
    const Location next_result = following->result;   \
    finish;                                           \
    [[clang::musttail]] return handler(following, frame, globals, context, next_result)
// NOLINTEND(bugprone-macro-parentheses)

struct Slots {
    uintptr_t frame;
    uintptr_t globals;

    Value& operator[](Location location) const {
        return *std::bit_cast<Value*>((__builtin_unpredictable(location < 0) ? globals : frame) +
                                      static_cast<uintptr_t>(int64_t{location}));
    }
};

// A slot that was written as two words must be read as two, or the load stalls.
Value read_words(const Value& slot) {
    uint64_t payload = slot.payload;
    asm("" : "+r"(payload));
    return {payload, slot.tag};
}

template <typename Native>
Native read(const Value& slot) {
    if constexpr (std::is_reference_v<Native>) {
        return *slot.as<std::remove_reference_t<Native>>();
    } else if constexpr (sizeof(Native) == sizeof(Value)) {
        return std::bit_cast<Native>(read_words(slot));
    } else {
        return std::bit_cast<Native>(slot.payload);
    }
}

template <typename Native>
void write(Value& slot, Native result) {
    if constexpr (std::is_reference_v<Native>) {
        slot.payload = reinterpret_cast<uint64_t>(&result);
    } else if constexpr (std::is_same_v<Native, double>) {
        slot = Value::number(result);
    } else if constexpr (sizeof(Native) == sizeof(Value)) {
        slot = read_words(std::bit_cast<Value>(result));
    } else {
        slot.payload = static_cast<uint64_t>(result);
    }
}

const Step* jump_target(const Step* step, int32_t distance) {
    return reinterpret_cast<const Step*>(reinterpret_cast<const char*>(step) + distance);
}

template <auto Function, typename Result, typename... Operands, size_t... Index, typename... Leading>
[[gnu::always_inline]] inline Result apply(const Step& step, [[maybe_unused]] Slots slots,
                                           std::index_sequence<Index...>, Leading&... leading) {
    return Function(leading..., read<Operands>(slots[step.operands[Index]])...);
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

template <auto Function, unsigned Effects, bool Sense>
JITAWK_STEP void operate(STEP_PARAMETERS) {
    if constexpr ((Effects & ir::kReports) != 0) context.line = step->line;
    const Slots slots{frame, globals};
    using Result = decltype(invoke<Function>(Function, *step, slots, context));
    if constexpr (std::is_void_v<Result>) {
        invoke<Function>(Function, *step, slots, context);
    } else if constexpr (std::is_same_v<Result, bool>) {
        if (invoke<Function>(Function, *step, slots, context) == Sense) {
            asm volatile("");  // A real branch can be predicted; a conditional move of `step` cannot.
            GO_TO(jump_target(step, result), );
        }
    } else {
        Result value = invoke<Function>(Function, *step, slots, context);
        GO_TO(step + 1, write<Result>(slots[result], value));
    }
    GO_TO(step + 1, );
}

template <auto Function, unsigned Effects>
constexpr std::array<Step::Handler, 2> handlers_of() {
    using Result = decltype(invoke<Function>(Function, std::declval<Step&>(), Slots(), std::declval<Context&>()));
    return {operate<Function, Effects, false>, operate<Function, Effects, std::is_same_v<Result, bool>>};
}

using enum ir::Effects;

constexpr std::array<Step::Handler, 2> kOperationHandlers[] = {
#define OP(name, effects) handlers_of<&ops::name, (effects)>(),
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

[[gnu::noinline]] void take_sample(Routine& routine, Context& context) {
    context.steps_until_sample = routine.interpreter.sampler().sample(routine.index);
}

JITAWK_STEP void repeat(STEP_PARAMETERS) {
    context.steps_until_sample -= step->loop.weight;
    if (context.steps_until_sample < 0) [[unlikely]] {
        take_sample(*step->loop.routine, context);
        if (const UnitEntry entry = step->loop.routine->compiled.load(std::memory_order_acquire)) {
            entry(&context, context.globals.slots(), std::bit_cast<Value*>(frame), step->loop.number + 1);
            return;
        }
    }
    GO_TO(jump_target(step, result), );
}

template <typename Argument>
[[gnu::always_inline]] inline Value enter(Routine& routine, Context& context, Argument argument) {
    context.steps_until_sample -= routine.weight;
    if (context.steps_until_sample < 0) [[unlikely]]
        take_sample(routine, context);
    const UnitEntry entry = routine.compiled.load(std::memory_order_acquire);
    const size_t size = entry != nullptr ? routine.parameter_count + 1 : routine.frame_size;
    auto* frame = static_cast<Value*>(alloca(size * sizeof(Value)));
    for (size_t index = 0; index < size; ++index)
        frame[index] = index - 1 < routine.parameter_count ? argument(index - 1) : Value();
    if (entry != nullptr) {
        entry(&context, context.globals.slots(), frame, 0);
    } else {
        const Step* first = routine.steps.load(std::memory_order_acquire);
        if (first == nullptr) [[unlikely]]
            first = routine.interpreter.translate(routine);
        first->handler(first, reinterpret_cast<uintptr_t>(frame),
                       reinterpret_cast<uintptr_t>(context.globals.slots()) + kGlobalBias, context, first->result);
    }
    return read_words(frame[0]);
}

[[gnu::noinline]] Value call_with_arguments(const Step::Call& call, Slots slots, Context& context) {
    return enter(*call.callee, context, [&](size_t index) { return read_words(slots[call.arguments[index]]); });
}

JITAWK_STEP void call(STEP_PARAMETERS) {
    const Slots slots{frame, globals};
    write<Value>(slots[result], call_with_arguments(step->call, slots, context));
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

void call_routine(Routine& routine, Context& context, Value* arguments) {
    arguments[0] = enter(routine, context, [&](size_t index) { return arguments[index + 1]; });
}

}  // namespace jitawk
