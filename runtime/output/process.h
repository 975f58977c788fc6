// Shell commands, for system(), pipes and coprocesses.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "runtime/support/file.h"

namespace jitawk {

class Context;

struct Pipe {
    FileDescriptor read_end;
    FileDescriptor write_end;
};

// On failure errno says why.
std::optional<Pipe> make_pipe();
// A terminal that does not echo; the child's end is `read_end`.
std::optional<Pipe> make_terminal();

// The child gets ENVIRON, and these descriptors, unless -1, as its input and output. Returns -1 and
// sets errno on failure. This uses posix_spawn(), which is safe while other threads run.
pid_t start_command(Context& context, const std::string& command, int input, int output);

// The exit status, or 256 plus the signal (512 with a core dump); -1 on failure.
int wait_for_command(const Context& context, pid_t child);

int run_command(Context& context, const std::string& command);

}  // namespace jitawk
