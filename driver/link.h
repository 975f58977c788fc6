// Writes the file that --compile asks for.
#pragma once

#include "driver/command_line.h"

namespace jitawk {

// These return a message on failure, and leave an existing file as it was.
std::optional<std::string> check_output(const std::string& output, const Sources& sources);
std::optional<std::string> link_executable(const CommandLine& command, std::string_view object);

}  // namespace jitawk
