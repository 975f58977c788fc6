// The built-in functions. A function's row is all that the parser, the analyses and every engine know of it.
#pragma once

#include <span>

#include "runtime/ops/op.h"
#include "runtime/program/image.h"
#include "runtime/value/value.h"

namespace jitawk {

class Context;

// Arguments are borrowed, and the result is owned.
using Arguments = std::span<const Value>;
using BuiltinFunction = Value(Context& context, Arguments arguments);

struct Builtin {
    enum class Result : uint8_t {
        Number,
        Count,      // A whole number, no larger than a text is long.
        Truncated,  // Its argument's whole part.
        String,
        Subject,  // A string, or its last argument as that was.
        Any,
    };
    enum Trait : uint16_t {
        kPure = 1,               // Depends on its arguments alone, and changes nothing but those.
        kExtension = 2,          // Not in POSIX.
        kCallsBack = 4,          // May call one of the program's functions.
        kReadsZone = 8,          // Although pure, it depends on ENVIRON["TZ"].
        kMayBeBig = 16,          // Under -M, its result need not fit a double.
        kFormatsDate = 32,       // By its first argument. Without a second, it reads the clock.
        kDefaultsToRecord = 64,  // Its last argument is $0 if it is left out.
        kSetsMatch = 128,        // It assigns RSTART and RLENGTH.
        // What it fills arrays with, if that is known: pieces of input, or the values or the keys of its first
        // argument.
        kStoresPieces = 256,
        kStoresValues = 512,
        kStoresKeys = 1024,
        // Although not pure, workers may call it: it gives their chunk up before it does anything else.
        kSuitsWorkers = 2048,
    };

    // The operation that does a call's work. One that serves several functions takes `variant` as its last operand.
    struct Lowering {
        constexpr Lowering(ir::Op operation = ir::Op::call_builtin) : op(operation) {}
        constexpr Lowering(ir::Op operation, auto which) : op(operation), variant(static_cast<int64_t>(which)) {}

        ir::Op op;
        int64_t variant = 0;
    };

    std::string_view name;
    // One letter for each argument; those after '|' are optional, and '*' repeats the last.
    //   s scalar   r regex, or a string that is one   l something to assign to
    //   a array    o array that is filled with scalars   n array that may be filled with arrays
    //   x anything, even an untyped variable, which stays so
    std::string_view signature;
    Result result;
    unsigned traits;
    BuiltinFunction* function;
    std::string_view library = {};  // What @load must name first.
    Lowering lowering = {};

    bool has(Trait trait) const { return (traits & trait) != 0; }
    bool changes_anything() const { return !has(kPure) || signature.find_first_of("lon") != std::string_view::npos; }
    size_t least_arguments() const;
    size_t most_arguments() const;
    char mode(size_t index) const;
    // Whether it replaces all that this argument, an array, had.
    bool fills(size_t index) const {
        return mode(index) == 'o' || mode(index) == 'n' || (has(kCallsBack) && index == 1);
    }
};

std::span<const Builtin> builtins();
const Builtin* find_builtin(std::string_view name);
bool is_callable(const Builtin& builtin, const ProgramImage& image);
// For a call of a function that the program lacks. It names the library that has one.
std::string describe_undefined(std::string_view function);

// Calls one of the program's functions, or a built-in one, by name. The arguments are borrowed.
Value call_by_name(Context& context, std::string_view name, Arguments arguments);

}  // namespace jitawk
