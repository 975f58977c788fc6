#pragma once

#include "runtime/state/context.h"

namespace jitawk {

struct Invocation {
    std::span<const std::string> command_line;
    std::span<const std::string> operands;
};

// Runs BEGIN, the main rules and END, and ends the process.
[[noreturn]] void run_program(const Program& program, const Invocation& invocation, const char* stack_limit);

// For std::set_new_handler(): a fatal error like any other, once a program is running on this thread.
[[noreturn]] void report_out_of_memory();

}  // namespace jitawk
