// What the main rules do on a worker thread in place of changing shared state.
#pragma once

#include "runtime/parallel/worker.h"

namespace jitawk::ops {

[[noreturn]] void abandon_chunk(Context& context);
// A loop over data that the serial run would never reach may never end.
inline void poll_cancellation(Context& context) {
    if (Worker::of(context).is_cancelled()) abandon_chunk(context);
}

// An element of a shared array. Reading a missing one would create it, so that abandons the chunk.
Value shared_element(Context& context, Array& array, Key key);

// Likewise where elements may be arrays. The result is a copy, which lasts until the next call.
Value& shared_cell(Context& context, Array& array, Key key);
// For code that may turn out not to have run, which must not create an element even in the worker's own array.
Value existing_element(Context& context, Array& array, Key key);

// Each action is from log_action(), and names one of the image's logged variables.
void log_scalar_slowly(Context& context, int64_t action, Value operand);
inline void log_scalar(Context& context, int64_t action, Value operand) {
    if (static_cast<Effect>(action) != kCount) return log_scalar_slowly(context, action, operand);
    Worker::of(context).count(static_cast<size_t>(action >> 8), static_cast<int64_t>(operand.as_number()));
}
void log_element(Context& context, int64_t action, Key key, Value operand);
// For a scalar that the worker assigns to itself. Only its value at the end of the chunk is logged.
inline void log_last_value(Context& context, int64_t action) {
    Worker::of(context).note_assignment(static_cast<size_t>(action >> 8));
}

// `if (test) changes`, where only the committer can make the test. These two return whether it may hold; the changes
// are then logged, each after log_condition(), and end_test() follows.
bool test_scalar(Context& context, int64_t action, Value operand);
bool test_element(Context& context, int64_t action, Key key, Value operand);
void log_condition(Context& context, int64_t action);
void end_test(Context& context);

// Says where the next statement's output, which goes to the worker's own buffer, is meant for.
void log_output(Context& context, int64_t redirection, Text name);
void log_standard_output(Context& context);

}  // namespace jitawk::ops
