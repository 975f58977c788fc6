// Whether BEGIN leaves a job able to run in parts, as far as that shows without running it.
//
//     BEGIN { RS = "" }     BEGIN { if (wanted) RS = ";;" }
//
// RS must be one byte, NR zero, and there must be no exit. The first never does that; the second may.
#pragma once

#include "frontend/ast.h"
#include "runtime/program/options.h"

namespace jitawk {

enum class PartStart : uint8_t { Fit, Unknown, LongSeparator };

PartStart predict_part_start(const ast::Program& program, const RunOptions& options, Encoding encoding);

}  // namespace jitawk
