// --files-from and --recursive.
#pragma once

#include "runtime/program/options.h"
#include "runtime/support/reporter.h"

namespace jitawk {

// The operands, then the listed files, with each folder replaced by its files.
std::vector<std::string> expand_operands(std::span<const std::string> operands, const RunOptions& options,
                                         Reporter& reporter);

}  // namespace jitawk
