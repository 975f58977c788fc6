// Binary files that people take for tables.
#pragma once

#include <optional>
#include <string>

namespace jitawk {

// If these first bytes are those of such a file: what it is, and a command that converts it.
std::optional<std::string> describe_container(std::string_view start, std::string_view name);

}  // namespace jitawk
