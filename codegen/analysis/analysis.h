#pragma once

#include "codegen/analysis/parallel.h"
#include "codegen/analysis/types.h"

namespace jitawk {

struct Analysis {
    Usage usage;
    Shapes shapes;
    Assignments assignments;
    Types types;
    std::optional<ParallelPlan> parallel;  // Empty if no input is read, or by only one job.

    bool has_workers() const { return parallel && !parallel->obstacle; }
};

// `operands` is empty for a native binary, whose command line is not known yet and may set any global.
Analysis analyze(const ast::Program& program, const RunOptions& options,
                 std::optional<std::span<const std::string>> operands);

}  // namespace jitawk
