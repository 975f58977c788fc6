// What stays the same for every thread of a run.
#pragma once

#include <chrono>

#include "runtime/program/image.h"
#include "runtime/program/options.h"
#include "runtime/support/messages.h"
#include "runtime/value/value.h"

namespace jitawk {

class Context;

// Runs units: by interpreting them, from the JIT, or from a native binary's table.
class Executor {
public:
    virtual ~Executor() = default;
    // frame[0] receives the result; the parameters follow, and the callee takes them over.
    virtual void call(Context& context, uint32_t unit, Value* frame) = 0;
    // Finishes a call that compiled code has handed back, as Context::tier describes it. Returns its result.
    virtual Value resume(Context& /*context*/, uint32_t /*unit*/) { return {}; }
    // The program is about to begin.
    virtual void start(Context& /*context*/) {}
    // A hint: so much of the main input has been read. The total is zero if it is not known.
    virtual void note_progress(uint64_t /*bytes*/, uint64_t /*total*/) {}
    // The program is about to end, normally or not.
    virtual void finish(Context& /*context*/) {}
};

// What an executor that changes between interpreting and compiled code keeps for each thread.
struct TierState {
    static constexpr uint32_t kNoPosition = ~uint32_t{0};

    int32_t steps_until_sample = 0;  // The interpreter's clock for finding hot code.

    // The instruction at which a unit was handed back, and its registers.
    uint32_t position = kNoPosition;
    Storage<Value> frame;

    // For --stats: which tier has been running, and since when.
    uint8_t running = 0;
    std::chrono::steady_clock::time_point since;
    int64_t since_record = 0;
};

struct Program {
    const ProgramImage& image;
    const RunOptions& options;
    Executor& executor;
    Messages messages;
    Encoding encoding;
    std::string misread_encoding = find_misread_encoding(options);
};

}  // namespace jitawk
