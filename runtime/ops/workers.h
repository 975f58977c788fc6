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

// `target` indexes the image's logged slots; `cell` is from log_key(), or zero for a scalar.
int64_t log_key(Context& context, int64_t target, Key key);
void log_effect(Context& context, int64_t target, int64_t cell, int64_t effect, Value operand);
void log_sum(Context& context, int64_t target, int64_t cell, double addend);

// Says where the next statement's output, which goes to the worker's own buffer, is meant for.
void log_output(Context& context, int64_t redirection, Text name);
void log_standard_output(Context& context);

}  // namespace jitawk::ops
