// Shell commands as a program sees them: with its ENVIRON, and awk's exit statuses.
#pragma once

#include "runtime/io/process.h"
#include "runtime/state/context.h"

namespace jitawk {

// The child gets ENVIRON; the rest is as for start_shell().
pid_t start_command(Context& context, const std::string& command, ChildStreams streams);

// The exit status, or 256 plus the signal (512 with a core dump); -1 on failure.
int wait_for_command(Context& context, pid_t child);

int run_command(Context& context, const std::string& command);

}  // namespace jitawk
