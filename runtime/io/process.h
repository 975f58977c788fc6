// Shell commands, for system(), pipes and coprocesses.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "runtime/support/file.h"

namespace jitawk {

struct Pipe {
    FileDescriptor read_end;
    FileDescriptor write_end;
};

// On failure errno says why.
std::optional<Pipe> make_pipe();
// A terminal that does not echo; the child's end is `read_end`.
std::optional<Pipe> make_terminal();

// What a child gets as its input and output, unless -1.
struct ChildStreams {
    int input = -1;
    int output = -1;
    bool is_terminal = false;  // The input then becomes its controlling terminal, in a session of its own.
};

// Returns -1 and sets errno on failure. This uses posix_spawn(), which is safe while other threads run.
pid_t start_shell(const std::string& command, ChildStreams streams, char* const* environment);

// As waitpid() gives it; -1 on failure.
int wait_for_status(pid_t child);

}  // namespace jitawk
