// The steps that read states.
#pragma once

#include "runtime/partial/job.h"

namespace jitawk {

// Writes one state for each shard that it is given.
void merge_into_state(Job& job, std::span<const std::string> operands);

// Runs BEGIN, and leaves everything as the serial run has it when END begins.
void merge_for_end(Job& job, std::span<const std::string> operands);

}  // namespace jitawk
