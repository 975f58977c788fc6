// Finds the files that are installed with jitawk.
#pragma once

#include <string>
#include <string_view>

namespace jitawk {

inline constexpr std::string_view kOwnArchitecture = JITAWK_ARCHITECTURE;
inline constexpr std::string_view kLibraryFolder = JITAWK_LIBRARY_FOLDER;  // From that of the executable.

// Looks beside the executable, and in its library folder. Symbolic links to the executable are followed. Empty if the
// file is in neither.
std::string find_installed_file(std::string_view name);

// What is needed to compile for another architecture is in a folder of that name. No target means this one.
std::string name_for_target(std::string_view target, std::string_view name);

}  // namespace jitawk
