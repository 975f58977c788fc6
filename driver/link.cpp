#include "driver/link.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>

#include "driver/executable.h"
#include "jit/installation.h"
#include "jit/object_loader.h"
#include "runtime/support/build_identity.h"
#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// While this lives, a signal waits, so that it cannot leave a temporary file behind.
class DeferredSignals {
public:
    DeferredSignals() {
        sigset_t all;
        sigfillset(&all);
        sigprocmask(SIG_BLOCK, &all, &original_);
    }
    DeferredSignals(const DeferredSignals&) = delete;
    DeferredSignals& operator=(const DeferredSignals&) = delete;
    ~DeferredSignals() { sigprocmask(SIG_SETMASK, &original_, nullptr); }

private:
    sigset_t original_{};
};

// Writes beside the path, and renames the result into place. Returns errno, or 0.
int write_executable(const std::string& path, std::string_view bytes) {
    const DeferredSignals signals;
    std::string temporary = concat(path.substr(0, path.rfind('/') + 1), ".jitawk.XXXXXX");
    FileDescriptor file(mkstemp(temporary.data()));
    if (!file.is_open()) return errno;
    const mode_t forbidden = umask(0);
    umask(forbidden);
    int error = fchmod(file.get(), ACCESSPERMS & ~forbidden) == 0 ? write_all(file.get(), bytes) : errno;
    if (error == 0) error = file.close();
    if (error == 0 && std::rename(temporary.c_str(), path.c_str()) != 0) error = errno;
    if (error != 0) unlink(temporary.c_str());
    return error;
}

}  // namespace

std::optional<std::string> check_output(const std::string& output, const Sources& sources) {
    if (output.empty()) return "--compile needs the name of a file";
    struct stat status{};
    if (stat(output.c_str(), &status) != 0) return std::nullopt;
    if (!S_ISREG(status.st_mode)) return concat(in_quotes(output), " is not a regular file");
    if (sources.has_file(output))
        return concat(in_quotes(output), " is the program's own source, and will not be overwritten");
    return std::nullopt;
}

std::optional<std::string> link_executable(const CommandLine& command, std::string_view object) {
    const std::string name = name_for_target(command.engine.code.target,
                                             command.links_statically ? "jitawk-runtime-static" : "jitawk-runtime");
    const std::string path = find_installed_file(name);
    if (path.empty()) return concat("cannot find ", name, ", which is installed with jitawk");
    const std::string runtime = read_whole_file(path).value_or("");
    if (runtime.find(kBuildIdentity) == std::string::npos ||
        ObjectFile::size_by_header(load<Elf64_Ehdr>(runtime.data())) > runtime.size())
        return concat(path, " is damaged, or belongs to another build of jitawk");
    const Executable executable = add_program(runtime, object);
    if (!executable.error.empty()) return executable.error;
    if (const int error = write_executable(command.action_argument, executable.bytes))
        return concat("cannot write ", in_quotes(command.action_argument), ": ", error_text(error));
    return std::nullopt;
}

}  // namespace jitawk
