// Compiled to an object file that the executable carries as data; stitcher.cpp reads it.
#include "jit/stencils.h"

#include <alloca.h>

#include "runtime/run/operations.h"

#define STENCIL_PARAMETERS                                                                                  \
    const jitawk::Step *step, uintptr_t frame, uintptr_t globals, jitawk::Context &context, uint64_t word0, \
        uint64_t word1, uint64_t word2, uint64_t word3, uint64_t word4, uint64_t word5, uint64_t word6,     \
        uint64_t word7, double number0, double number1, double number2

// The stitcher points these at the next stencil, and at the instruction's label.
extern "C" [[clang::preserve_none]] void jitawk_next(STENCIL_PARAMETERS);
extern "C" [[clang::preserve_none]] void jitawk_target(STENCIL_PARAMETERS);

namespace jitawk::stencils {
namespace {

using Stencil = decltype(&jitawk_next);

// Whatever a register happens to hold, which takes no instruction.
template <typename Word>
[[gnu::always_inline]] inline Word leftover() {
    Word word;
    if constexpr (std::is_same_v<Word, double>) {
        asm volatile("" : "=x"(word));
    } else {
        asm volatile("" : "=r"(word));
    }
    return word;
}

struct Registers {
    template <size_t... Word>
    [[gnu::always_inline]] static Registers leftovers(std::index_sequence<Word...>) {
        return {leftover<const Step*>(),
                {(static_cast<void>(Word), leftover<uint64_t>())...},
                {leftover<double>(), leftover<double>(), leftover<double>()}};
    }
    [[gnu::always_inline]] static Registers leftovers() { return leftovers(std::make_index_sequence<kWords>()); }

    const Step* step;
    std::array<uint64_t, kWords> words;
    std::array<double, kNumbers> numbers;
};

// NOLINTBEGIN(bugprone-macro-parentheses): they are declarations and statements.
#define STENCIL(name) [[clang::preserve_none, gnu::flatten]] void name(STENCIL_PARAMETERS)
#define GIVEN                                                                                         \
    Registers {                                                                                       \
        step, {word0, word1, word2, word3, word4, word5, word6, word7}, { number0, number1, number2 } \
    }
#define PASS_ON(stencil, registers)                                                                            \
    const Registers passed = registers;                                                                        \
    [[clang::musttail]] return stencil(passed.step, frame, globals, context, passed.words[0], passed.words[1], \
                                       passed.words[2], passed.words[3], passed.words[4], passed.words[5],     \
                                       passed.words[6], passed.words[7], passed.numbers[0], passed.numbers[1], \
                                       passed.numbers[2])
// NOLINTEND(bugprone-macro-parentheses)

enum class Access : uint8_t { LoadWord, LoadAddress, LoadNumber, StoreWord, StoreNumber, StoreUnset };

// The hole is for a Location.
template <Access What, bool IsGlobal, size_t Index>
STENCIL(access) {
    Value& slot = *std::bit_cast<Value*>(frame + (IsGlobal ? globals : 0) + kHole);
    Registers registers = GIVEN;
    if constexpr (What == Access::LoadWord) registers.words[Index] = slot.payload;
    if constexpr (What == Access::LoadAddress) registers.words[Index] = reinterpret_cast<uint64_t>(&slot);
    if constexpr (What == Access::LoadNumber) registers.numbers[Index] = slot.as_number();
    if constexpr (What == Access::StoreWord) slot.payload = registers.words[Index];
    if constexpr (What == Access::StoreNumber) slot = Value::number(number0);
    if constexpr (What == Access::StoreUnset) slot = {};
    PASS_ON(jitawk_next, registers);
}

template <Access What, size_t... Index>
constexpr Table<Stencil>::ForOperands<sizeof...(Index)> accesses(std::index_sequence<Index...>) {
    return {{{access<What, false, Index>...}, {access<What, true, Index>...}}};
}

STENCIL(set_line) {
    context.line = kHole;
    PASS_ON(jitawk_next, GIVEN);
}

STENCIL(jump) { PASS_ON(jitawk_target, GIVEN); }

#pragma clang diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters): all stencils take the same.
STENCIL(finish) {}

STENCIL(set_step) {
    step = std::bit_cast<const Step*>(kWideHole);
    PASS_ON(jitawk_next, GIVEN);
}

// It takes fewer registers, to have one for the jump.
JITAWK_STEP void resume(const Step* step, uintptr_t frame, uintptr_t globals, Context& context, Location) {
    [[clang::musttail]] return step->current_handler()(step, frame, globals, context, step->result);
}

// As count_steps(), but the step itself takes any sample. Negative if one is due.
[[gnu::always_inline]] inline int32_t count_down(Context& context, int32_t weight) {
    return context.tier.steps_until_sample -= weight;
}

STENCIL(repeat) {
    const bool is_compiled = step->loop.compiled->load(std::memory_order_relaxed) != nullptr;
    if ((count_down(context, step->loop.weight) | -int32_t{is_compiled}) >= 0) {
        PASS_ON(jitawk_target, GIVEN);
    }
    asm volatile("");  // As in operate().
    PASS_ON(jitawk_next, GIVEN);
}

template <typename Native>
[[gnu::always_inline]] inline Registers with_result(Native result) {
    Registers registers = Registers::leftovers();
    if constexpr (std::is_reference_v<Native>) {
        registers.words[0] = reinterpret_cast<uint64_t>(&result);
    } else if constexpr (std::is_same_v<Native, double>) {
        registers.numbers[0] = result;
    } else if constexpr (std::is_class_v<Native>) {
        registers.words[0] = std::bit_cast<Value>(result).payload;
        registers.words[1] = std::bit_cast<Value>(result).tag;
    } else {
        registers.words[0] = std::bit_cast<uint64_t>(result);
    }
    return registers;
}

STENCIL(call) { PASS_ON(jitawk_next, with_result(call_from_step(step->call, frame, globals, context))); }
// NOLINTEND(misc-unused-parameters)

// Goes straight to the callee's stitched code, if that is the best it has and no sample is due.
template <size_t Count>
STENCIL(call_with_addresses) {
    const Routine& callee = *step->call.callee;
    const Step::Handler start = callee.stitched_start.load(std::memory_order_acquire);
    Value result;
    if (start == nullptr || callee.compiled.load(std::memory_order_relaxed) != nullptr ||
        count_down(context, callee.weight) < 0) [[unlikely]] {
        result = call_from_step(step->call, frame, globals, context);
    } else {
        auto* const slots = static_cast<Value*>(alloca(callee.frame_room * sizeof(Value)));
        for (size_t index = 0; index != Count; ++index)
            slots[index + 1] = read_words(*std::bit_cast<const Value*>(GIVEN.words[index]));
        const auto new_frame = reinterpret_cast<uintptr_t>(slots);
        start(leftover<const Step*>(), new_frame, frame + globals - new_frame, context, leftover<Location>());
        result = read_words(slots[0]);
    }
    PASS_ON(jitawk_next, with_result(result));
}

template <size_t... Count>
constexpr std::array<Stencil, sizeof...(Count)> calls(std::index_sequence<Count...>) {
    return {call_with_addresses<Count>...};
}

template <typename Native>
constexpr size_t kWordsOf = std::is_same_v<Native, double> ? 0
                            : std::is_class_v<Native>      ? 2
                                                           : 1;

// Takes the operands out of the registers, in order.
template <bool AreAddresses>
struct OperandReader {
    template <typename Native>
    [[gnu::always_inline]] Native next() {
        if constexpr (AreAddresses) {
            return read_slot<Native>(*std::bit_cast<const Value*>(registers.words[word++]));
        } else if constexpr (std::is_same_v<Native, double>) {
            return registers.numbers[number++];
        } else if constexpr (std::is_class_v<Native>) {
            word += 2;
            return std::bit_cast<Native>(Value{registers.words[word - 2], registers.words[word - 1]});
        } else {
            return read_slot<Native>({registers.words[word++]});
        }
    }

    const Registers& registers;
    size_t word = 0;
    size_t number = 0;
};

// Clang works out a call's arguments from left to right.
template <auto Function, typename Result, typename... Operands>
[[gnu::always_inline]] inline Result invoke(Result (*)(Operands...), const Registers& registers, Context&) {
    [[maybe_unused]] OperandReader<(kWordsOf<Operands> + ... + 0) >= kWords + 1> reader{registers};
    return Function(reader.template next<Operands>()...);
}

template <auto Function, typename Result, typename... Operands>
[[gnu::always_inline]] inline Result invoke(Result (*)(Context&, Operands...), const Registers& registers,
                                            Context& context) {
    static_assert((std::is_same_v<Operands, double> + ... + 0) <= kNumbers);
    [[maybe_unused]] OperandReader<(kWordsOf<Operands> + ... + 0) >= kWords + 1> reader{registers};
    return Function(context, reader.template next<Operands>()...);
}

template <auto Function>
using ResultOf = decltype(invoke<Function>(Function, Registers(), std::declval<Context&>()));

template <auto Function, bool Sense>
STENCIL(operate) {
    using Result = ResultOf<Function>;
    if constexpr (std::is_void_v<Result>) {
        invoke<Function>(Function, GIVEN, context);
        PASS_ON(jitawk_next, Registers::leftovers());
    } else if constexpr (std::is_same_v<Result, bool>) {
        const bool jumps = invoke<Function>(Function, GIVEN, context) == Sense;
        const Registers registers = Registers::leftovers();
        if (jumps) {
            PASS_ON(jitawk_target, registers);
        }
        asm volatile("");  // Makes this the jump that comes last, and the other the conditional one.
        PASS_ON(jitawk_next, registers);
    } else {
        PASS_ON(jitawk_next, with_result<Result>(invoke<Function>(Function, GIVEN, context)));
    }
}

template <auto Function>
constexpr std::array<Stencil, 2> stencils_of() {
    return {operate<Function, false>, operate<Function, std::is_same_v<ResultOf<Function>, bool>>};
}

}  // namespace

// The one object here that is global.
extern "C" const Table<Stencil> jitawk_stencils;
const Table<Stencil> jitawk_stencils{accesses<Access::LoadWord>(std::make_index_sequence<kWords>()),
                                     accesses<Access::LoadAddress>(std::make_index_sequence<kWords>()),
                                     accesses<Access::LoadNumber>(std::make_index_sequence<kNumbers>()),
                                     accesses<Access::StoreWord>(std::make_index_sequence<2>()),
                                     accesses<Access::StoreNumber>(std::make_index_sequence<1>()),
                                     accesses<Access::StoreUnset>(std::make_index_sequence<1>()),
                                     set_line,
                                     jump,
                                     finish,
                                     set_step,
                                     call,
                                     calls(std::make_index_sequence<kWords + 1>()),
                                     repeat,
                                     reinterpret_cast<Stencil>(reinterpret_cast<void (*)()>(resume)),
                                     {
#define OP(name, effects) stencils_of<&ops::name>(),
#include "runtime/ops/ops.def"
#undef OP
                                     }};

}  // namespace jitawk::stencils
