#pragma once

#include "codegen/analysis/storage.h"
#include "codegen/parts/distribution.h"
#include "codegen/slicing/thread_plan.h"

namespace jitawk {

struct Analysis {
    bool is_standalone = false;  // For a native binary, which may be given more options.
    Usage usage;
    Shapes shapes;
    Assignments assignments;
    Types types;
    ArrayStorage storage;
    std::vector<uint32_t> seen_pieces;
    bool end_reads_record = false;
    std::optional<ThreadPlans> threads;            // Empty if no input is read, or by only one job.
    std::optional<DistributionPlan> distribution;  // Empty unless partial results may be asked for.

    bool has_parts() const { return distribution && !distribution->obstacle; }
};

// `operands` is empty for a native binary, whose command line is not known yet and may set any global.
Analysis analyze(const ast::Program& program, const RunOptions& options,
                 std::optional<std::span<const std::string>> operands);

// analyze() does this where it is needed.
DistributionPlan analyze_distribution(const ast::Program& program, Analysis& analysis, const RunOptions& options);

}  // namespace jitawk
