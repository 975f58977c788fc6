#include "runtime/ops/control.h"

#include "runtime/builtins/builtins.h"
#include "runtime/value/conversion.h"

namespace jitawk::ops {
namespace {

// The call may run the program's code, which pushes arguments of its own and may free these.
template <typename Call>
Value call_reentrantly(Context& context, Call call) {
    std::vector<Value> arguments = std::exchange(context.arguments, {});
    for (Value& argument : arguments) argument = context.heap.keep(argument);
    const Value result = call(arguments);
    for (const Value argument : arguments) context.heap.release(argument);
    arguments.clear();
    context.arguments = std::move(arguments);
    return result;
}

}  // namespace

void expose_globals(Value&) {}

void call_unit(Context& context, int64_t unit, Value& frame) {
    context.program.executor.call(context, static_cast<uint32_t>(unit), &frame);
}

void push_argument(Context& context, Value argument) { context.arguments.push_back(argument); }

Value call_builtin(Context& context, int64_t index) {
    const Value result = builtins()[static_cast<size_t>(index)].function(context, context.arguments);
    context.arguments.clear();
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

void start_unwinding(Context& context, int64_t reason) {
    const auto unwinding = static_cast<Unwinding>(reason);
    const bool is_allowed = unwinding == Unwinding::Exit || context.phase == Phase::Main ||
                            (unwinding == Unwinding::NextFile && context.phase == Phase::BeginFile);
    if (!is_allowed)
        context.fail(
            concat(unwinding == Unwinding::Next ? "next" : "nextfile", " cannot be used from this kind of rule"));
    context.unwinding = unwinding;
}

bool resumes_main_loop(Context& context) {
    if (context.unwinding == Unwinding::Exit) return false;
    if (std::exchange(context.unwinding, Unwinding::No) == Unwinding::NextFile) context.input.skip_file();
    return context.unwinding == Unwinding::No;
}

void set_exit_status(Context& context, double status) {
    context.exit_status = static_cast<int>(to_index(status) & 0xff);
}

void fail(Context& context, Text message) { context.fail(std::string(message.view())); }

}  // namespace jitawk::ops
