// How compiled code is entered, from the JIT and in a native binary alike.
#pragma once

#include "runtime/value/value.h"

namespace jitawk {

class Context;

// With `loop` zero, `frame` holds the parameters as Executor::call() describes. Otherwise it is an
// interpreter's whole frame, and the unit resumes at the head of that loop, counting from 1.
using UnitEntry = void (*)(Context* context, Value* globals, Value* frame, uint32_t loop);

struct NativeProgram {
    const char* image;
    uint64_t image_size;
    const UnitEntry* entries;
};

}  // namespace jitawk
