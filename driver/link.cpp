#include "driver/link.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "driver/deferred_signals.h"
#include "jit/compiler.h"
#include "runtime/support/build_identity.h"
#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

constexpr std::string_view kRuntimeArchive = "libjitawk-runtime.a";

// Beside the output, so that the result can be renamed into place.
class WorkFolder {
public:
    explicit WorkFolder(const std::string& output)
        : path_(
              concat(output.starts_with('/') ? "" : "./", output.substr(0, output.rfind('/') + 1), ".jitawk.XXXXXX")) {
        if (mkdtemp(path_.data()) == nullptr) path_.clear();
    }
    WorkFolder(const WorkFolder&) = delete;
    WorkFolder& operator=(const WorkFolder&) = delete;
    ~WorkFolder() {
        if (!exists()) return;
        for (const std::string& file : {object(), executable(), log()}) unlink(file.c_str());
        rmdir(path_.c_str());
    }

    bool exists() const { return !path_.empty(); }
    std::string object() const { return path_ + "/program.o"; }
    std::string executable() const { return path_ + "/program"; }
    std::string log() const { return path_ + "/log"; }

    DeferredSignals signals;

private:
    std::string path_;
};

// $CC may carry options, as in "gcc -m64". It is split at blanks; no shell sees it.
std::vector<std::string> compiler_command() {
    const char* variable = std::getenv("CC");
    std::vector<std::string> words;
    for (std::string_view rest = trim_spaces(variable != nullptr ? variable : ""); !rest.empty();) {
        words.emplace_back(rest.substr(0, rest.find_first_of(" \t")));
        rest = trim_spaces(rest.substr(words.back().size()));
    }
    if (words.empty()) words.emplace_back("cc");
    return words;
}

// What the compiler prints goes to the folder's log.
std::optional<std::string> run_compiler(WorkFolder& folder, const std::vector<std::string>& arguments) {
    std::vector<std::string> words = compiler_command();
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
    const std::string log = folder.log();
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &folder.signals.original_mask());
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t child = 0;
    const int error = posix_spawnp(&child, pointers[0], &actions, &attributes, pointers.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0)
        return concat("cannot run the linker ", in_quotes(words[0]), ": ", error_text(error),
                      "; install a C compiler, or name one in CC");
    if (folder.signals.wait_for(child)) return std::nullopt;
    return concat("the linker ", in_quotes(words[0]), " failed\n", trim_spaces(read_whole_file(log).value_or("")));
}

bool has_library(WorkFolder& folder, std::string_view name) {
    return !run_compiler(folder, {concat("-print-file-name=", name)}) &&
           read_whole_file(folder.log()).value_or("").starts_with('/');
}

std::string explain_failure(const LinkRequest& request, WorkFolder& folder, std::string message) {
    if (message.starts_with("cannot run")) return message;
    if (request.is_static && !has_library(folder, "libc.a"))
        return "cannot find libc.a, the C library that every static executable needs";
    return message;
}

}  // namespace

std::optional<std::string> check_link_request(const LinkRequest& request) {
    if (request.output.empty()) return "--compile needs the name of a file";
    const std::string archive = find_installed_file(kRuntimeArchive);
    if (archive.empty()) return concat("cannot find ", kRuntimeArchive, ", which is installed with jitawk");
    if (read_whole_file(archive).value_or("").find(kBuildIdentity) == std::string::npos)
        return concat(archive, " is damaged, or belongs to another build of jitawk");
    struct stat output{};
    if (stat(request.output.c_str(), &output) != 0) return std::nullopt;
    if (!S_ISREG(output.st_mode)) return concat(in_quotes(request.output), " is not a regular file");
    if (request.sources.has_file(request.output))
        return concat(in_quotes(request.output), " is the program's own source, and will not be overwritten");
    return std::nullopt;
}

std::optional<std::string> link_executable(const LinkRequest& request, std::string_view object) {
    const auto cannot_write = [&](int error) {
        return concat("cannot write ", in_quotes(request.output), ": ", error_text(error));
    };
    WorkFolder folder(request.output);
    if (!folder.exists()) return cannot_write(errno);
    FileDescriptor file = open_file(folder.object(), O_WRONLY | O_CREAT);
    int error = file.is_open() ? write_all(file.get(), object) : errno;
    if (error == 0) error = file.close();
    if (error != 0) return cannot_write(error);

    // A fixed address spares the loader from relocating at every start.
    std::vector<std::string> arguments{"-o",
                                       folder.executable(),
                                       folder.object(),
                                       find_installed_file(kRuntimeArchive),
                                       request.is_static ? "-static" : "-no-pie",
                                       "-static-libgcc",
                                       "-pthread",
                                       "-Wl,--gc-sections"};
    arguments.emplace_back("-lm");
    if (std::optional<std::string> failure = run_compiler(folder, arguments))
        return explain_failure(request, folder, std::move(*failure));
    if (std::rename(folder.executable().c_str(), request.output.c_str()) != 0) return cannot_write(errno);
    return std::nullopt;
}

}  // namespace jitawk
