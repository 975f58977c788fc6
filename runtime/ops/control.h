// Calls through the argument list, and the statements that leave a rule early.
#pragma once

#include "runtime/state/context.h"

namespace jitawk::ops {

// Does nothing, but out of LLVM's sight.
void expose_globals(Value& globals);
// For compiled code whose callee was not compiled with it.
void call_unit(Context& context, int64_t unit, Value& frame);

// Compiled code leaves a unit to the interpreter, from an instruction on. It stores its registers in the frame
// that the first of these gives. The second has the result of the call, unless an interpreter is waiting for the unit.
[[gnu::cold]] Value& begin_hand_back(Context& context, int64_t position, int64_t frame_size);
[[gnu::cold]] Value finish_hand_back(Context& context, int64_t unit, int64_t is_awaited);

// For the trace of an error.
inline void note_call(Context& context, int64_t circle, int64_t call) {
    context.calls.note_entry(static_cast<size_t>(circle), static_cast<CallTrace::Call>(call));
}
inline void push_call(Context& context, int64_t call) { context.calls.push(static_cast<CallTrace::Call>(call)); }
inline void pop_call(Context& context) { context.calls.pop(); }

void push_argument(Context& context, Value argument);
// After this, each unit returns to its caller, which checks is_unwinding().
void start_unwinding(Context& context, int64_t reason);
inline bool is_unwinding(Context& context) { return context.unwinding != Unwinding::No; }
// Ends the unwinding of a `next` or `nextfile`; false for `exit`.
bool resumes_main_loop(Context& context);
void set_exit_status(Context& context, double status);

void fail(Context& context, Text message);

// For --profile, whose sampler reads the line at any moment.
inline void resume_line(Context& context, int64_t line) {
    context.serial->profiled_line.store(static_cast<uint32_t>(line), std::memory_order_relaxed);
}

inline void count_statement(Context& context, int64_t counter) {
    ++context.serial->statement_counts[static_cast<size_t>(counter)];
}

}  // namespace jitawk::ops
