#include "jit/installation.h"

#include <sys/auxv.h>
#include <unistd.h>

#include <charconv>
#include <climits>

#include "runtime/support/file.h"
#include "runtime/support/shared_library.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// The file that this code is mapped from. /proc/self/exe would name the loader, if that was the command.
std::string find_executable() {
    const auto address = reinterpret_cast<uintptr_t>(&find_executable);
    const std::string mappings = read_whole_file("/proc/self/maps").value_or("");
    for (std::string_view rest = mappings; !rest.empty();) {
        // A line is "begin-end ... path", and the lines ascend.
        const std::string_view line = take_line(rest);
        uintptr_t end = 0;
        std::from_chars(line.begin() + line.find('-') + 1, line.end(), end, 16);
        if (address < end) return std::string(line.substr(std::min(line.find('/'), line.size())));
    }
    // A bare container may have no /proc.
    std::array<char, PATH_MAX> path{};
    return realpath(std::bit_cast<const char*>(getauxval(AT_EXECFN)), path.data()) != nullptr ? path.data() : "";
}

// The first of these that can be read. Each is a path from the executable's folder.
std::string find_from_executable(std::initializer_list<std::string_view> names) {
    const std::string executable = find_executable();
    if (executable.empty()) return {};
    for (const std::string_view name : names) {
        std::string path = concat(executable.substr(0, executable.rfind('/') + 1), name);
        if (access(path.c_str(), R_OK) == 0) return path;
    }
    return {};
}

}  // namespace

std::string find_own_library(std::string_view file) {
    return find_from_executable({concat(kLibraryFolder, '/', file)});
}

std::string find_installed_file(std::string_view name) {
    return find_from_executable({name, concat(kLibraryFolder, '/', name)});
}

std::string name_for_target(std::string_view target, std::string_view name) {
    return concat(target, target.empty() ? "" : "/", name);
}

}  // namespace jitawk
