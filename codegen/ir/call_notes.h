// Lets an error name the calls that led to it, while a run that has none does next to nothing for that.
//
//     function ratio(a, b) { return a / b }
//     function walk(n) { return n < 0 ? ratio(1, n + 1) : walk(n - 1) }
//     BEGIN { walk(3); walk(5) }
//
// Most of a trace is known from the text. Functions that can lead to one another form a *circle*, and any other is a
// circle of its own. A circle cannot be entered from outside while it runs, so one word for each tells who entered it:
//
// - `ratio` is called in one place, so its word is a constant.
// - Each call of `walk` in BEGIN stores a constant in that circle's word.
// - Only the call of `walk` within its circle goes on a stack, as do calls that the runtime makes by name.
//
// Calls of functions that cannot fail get nothing. Neither does the code for threads, whose errors the serial run meets
// again. This adds plain operations to the IR, so every engine gives the same trace.
#pragma once

#include "codegen/ir/ir.h"

namespace jitawk::ir {

void add_call_notes(Module& module);

}  // namespace jitawk::ir
