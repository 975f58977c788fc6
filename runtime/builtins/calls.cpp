#include "runtime/builtins/calls.h"

#include "runtime/builtins/builtins.h"

namespace jitawk::ops {

namespace {

// The call may run the program's code, which pushes arguments of its own and may free these.
template <typename Call>
Value call_reentrantly(Context& context, Call call) {
    std::vector<Value> arguments = std::exchange(context.working.arguments, {});
    for (Value& argument : arguments) argument = context.heap.keep(argument);
    const Value result = call(arguments);
    for (const Value argument : arguments) context.heap.release(argument);
    arguments.clear();
    context.working.arguments = std::move(arguments);
    return result;
}

}  // namespace

Value call_builtin(Context& context, int64_t index) {
    const Value result = builtins()[static_cast<size_t>(index)].function(context, context.working.arguments);
    context.working.arguments.clear();
    return result;
}

Value call_sorting_builtin(Context& context, int64_t index) {
    return call_reentrantly(context, [&](Arguments arguments) {
        return builtins()[static_cast<size_t>(index)].function(context, arguments);
    });
}

Value call_indirectly(Context& context, Text name) {
    return call_reentrantly(context,
                            [&](Arguments arguments) { return call_by_name(context, name.view(), arguments); });
}

}  // namespace jitawk::ops
