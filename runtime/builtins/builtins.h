// The built-in functions. One row here is all that the parser, type inference and every engine
// need; the few that matter for speed are also lowered to operations of their own.
#pragma once

#include <span>

#include "runtime/program/image.h"
#include "runtime/value/value.h"

namespace jitawk {

class Context;

// Arguments are borrowed, and the result is owned.
using Arguments = std::span<const Value>;
using BuiltinFunction = Value(Context& context, Arguments arguments);

struct Builtin {
    enum class Result : uint8_t { Number, String, Any };
    enum Trait : uint8_t {
        kPure = 1,       // Depends on its arguments alone and changes nothing, so worker threads may call it.
        kExtension = 2,  // Not in POSIX.
        kCallsBack = 4,  // May call one of the program's functions.
        kReadsZone = 8,  // Although pure, it depends on ENVIRON["TZ"], and on the clock if it is given no time.
        kMayBeBig = 16,  // Under -M, its result need not fit a double.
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

    bool has(Trait trait) const { return (traits & trait) != 0; }
    bool changes_anything() const { return !has(kPure) || signature.find_first_of("lon") != std::string_view::npos; }
    size_t least_arguments() const;
    size_t most_arguments() const;
    char mode(size_t index) const;
};

std::span<const Builtin> builtins();
const Builtin* find_builtin(std::string_view name);
bool is_callable(const Builtin& builtin, const ProgramImage& image);

// Calls one of the program's functions, or a built-in one, by name. The arguments are borrowed.
Value call_by_name(Context& context, std::string_view name, Arguments arguments);

}  // namespace jitawk
