#include "runtime/ops/control.h"

namespace jitawk::ops {
void expose_globals(Value&) {}

void call_unit(Context& context, int64_t unit, Value& frame) {
    context.program.executor.call(context, static_cast<uint32_t>(unit), &frame);
}

Value& begin_hand_back(Context& context, int64_t position, int64_t frame_size) {
    context.tier.position = static_cast<uint32_t>(position);
    context.tier.frame.reserve(static_cast<size_t>(frame_size));
    return context.tier.frame[0];
}

Value finish_hand_back(Context& context, int64_t unit, int64_t is_awaited) {
    return is_awaited != 0 ? Value() : context.program.executor.resume(context, static_cast<uint32_t>(unit));
}

void push_argument(Context& context, Value argument) { context.working.arguments.push_back(argument); }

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
    context.record.catch_up(context.input.reader.window);
    if (context.unwinding == Unwinding::Exit) return false;
    if (std::exchange(context.unwinding, Unwinding::No) == Unwinding::NextFile) context.input.skip_file();
    return context.unwinding == Unwinding::No;
}

void set_exit_status(Context& context, double status) {
    context.serial->exit_status = static_cast<int>(to_index(status) & 0xff);
}

void fail(Context& context, Text message) { context.fail(std::string(message.view())); }

}  // namespace jitawk::ops
