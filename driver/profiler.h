#pragma once

#include "codegen/ir/ir.h"
#include "frontend/ast.h"
#include "runtime/state/context.h"
#include "runtime/support/thread.h"

namespace jitawk {

// For --profile. The program counts its statements and notes its line; a thread samples that line.
class Profiler {
public:
    Profiler(Context& context, const ir::Module& module);
    Profiler(const Profiler&) = delete;
    Profiler& operator=(const Profiler&) = delete;
    ~Profiler() { is_stopping_ = true; }

    // Stops sampling, and lists the source.
    std::string report(const Sources& sources);

private:
    void sample();

    Context& context_;
    const ir::Module& module_;
    std::vector<uint64_t> samples_;  // By line; line 0 is reading the input.
    std::atomic<bool> is_stopping_ = false;
    std::optional<Thread> thread_;
};

}  // namespace jitawk
