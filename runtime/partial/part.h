// The steps that read one part of the input. Each writes to standard output.
#pragma once

#include "runtime/partial/job.h"

namespace jitawk {

// Says what an engine must know to drive the job.
void check_job(Job& job);
void survey_part(Job& job, std::span<const std::string> operands);
void run_part(Job& job, std::span<const std::string> operands);

}  // namespace jitawk
