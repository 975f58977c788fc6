// What the main rules do on a worker thread in place of changing shared state.
#pragma once

#include "runtime/parallel/worker.h"

namespace jitawk::ops {

[[noreturn]] void abandon_chunk(Context& context);
// A loop over data that the serial run would never reach may never end.
inline void poll_cancellation(Context& context) {
    if (context.worker->is_cancelled()) abandon_chunk(context);
}

// An element of a shared array. Reading a missing one would create it, so that abandons the chunk.
Value shared_element(Context& context, Array& array, Key key);

// One operand says which of the image's logged slots gets which Effect, so that all of them fit registers.
constexpr int64_t log_action(size_t target, Effect effect) { return static_cast<int64_t>(target << 8 | effect); }
void log_scalar(Context& context, int64_t action, Value operand);
void log_element(Context& context, int64_t action, Key key, Value operand);

// Says where the next statement's output, which goes to the worker's own buffer, is meant for.
void log_output(Context& context, int64_t redirection, Text name);
void log_standard_output(Context& context);

}  // namespace jitawk::ops
