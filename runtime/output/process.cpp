#include "runtime/output/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>

#include "runtime/array/key_list.h"
#include "runtime/value/conversion.h"

namespace jitawk {
namespace {

std::vector<std::string> environment_entries(Context& context, const Array& environment) {
    std::vector<std::string> entries;
    Buffer scratch;
    const KeyList names(context.heap, environment);
    for (const Key name : names.keys()) {
        const Value value = *environment.find(name);
        if (value.kind() != Kind::Array)
            entries.push_back(concat(name.to_text(scratch).view(), '=', to_string(context, value)));
    }
    return entries;
}

class SpawnSettings {
public:
    SpawnSettings(int input, int output) {
        posix_spawn_file_actions_init(&actions_);
        if (input >= 0) posix_spawn_file_actions_adddup2(&actions_, input, STDIN_FILENO);
        if (output >= 0) posix_spawn_file_actions_adddup2(&actions_, output, STDOUT_FILENO);
        sigset_t ignored_here;
        sigemptyset(&ignored_here);
        sigaddset(&ignored_here, SIGPIPE);
        sigaddset(&ignored_here, SIGXFSZ);
        posix_spawnattr_init(&attributes_);
        posix_spawnattr_setsigdefault(&attributes_, &ignored_here);
        posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGDEF);
    }
    SpawnSettings(const SpawnSettings&) = delete;
    SpawnSettings& operator=(const SpawnSettings&) = delete;
    ~SpawnSettings() {
        posix_spawnattr_destroy(&attributes_);
        posix_spawn_file_actions_destroy(&actions_);
    }

    pid_t spawn(const std::string& command, char* const* environment) const {
        const char* const arguments[] = {"sh", "-c", command.c_str(), nullptr};
        pid_t child = -1;
        errno =
            posix_spawn(&child, "/bin/sh", &actions_, &attributes_, const_cast<char* const*>(arguments), environment);
        return errno == 0 ? child : -1;
    }

private:
    posix_spawn_file_actions_t actions_{};
    posix_spawnattr_t attributes_{};
};

}  // namespace

std::optional<Pipe> make_pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) return std::nullopt;
    return Pipe{above_standard(ends[0]), above_standard(ends[1])};
}

std::optional<Pipe> make_terminal() {
    FileDescriptor ours = above_standard(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
    std::array<char, 64> path{};
    if (!ours.is_open() || unlockpt(ours.get()) != 0 || ptsname_r(ours.get(), path.data(), path.size()) != 0)
        return std::nullopt;
    FileDescriptor theirs = open_file(path.data(), O_RDWR | O_NOCTTY);
    termios mode{};
    if (!theirs.is_open() || tcgetattr(theirs.get(), &mode) != 0) return std::nullopt;
    mode.c_oflag &= ~static_cast<tcflag_t>(OPOST);
    mode.c_lflag &= ~static_cast<tcflag_t>(ECHO);
    tcsetattr(theirs.get(), TCSANOW, &mode);
    return Pipe{std::move(theirs), std::move(ours)};
}

pid_t start_command(Context& context, const std::string& command, int input, int output) {
    const SpawnSettings settings(input, output);
    if (context.environment == nullptr) return settings.spawn(command, environ);
    std::vector<std::string> entries = environment_entries(context, *context.environment);
    std::vector<char*> pointers(entries.size() + 1);
    std::ranges::transform(entries, pointers.begin(), [](std::string& entry) { return entry.data(); });
    return settings.spawn(command, pointers.data());
}

int wait_for_command(const Context& context, pid_t child) {
    int status = 0;
    while (waitpid(child, &status, 0) < 0) {
        if (errno != EINTR) return -1;
    }
    if (context.options.posix) return status;
    return WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status) + (WCOREDUMP(status) ? 512 : 256);
}

int run_command(Context& context, const std::string& command) {
    if (context.options.sandbox) context.fail("system() is not allowed in sandbox mode");
    context.streams.flush_all();
    if (command.empty()) return 0;
    const pid_t child = start_command(context, command, -1, -1);
    if (child < 0) {
        set_errno(context, errno);
        return -1;
    }
    // As system(3) does: an interrupt from the terminal is for the command alone.
    const auto interrupt = std::signal(SIGINT, SIG_IGN);
    const auto quit = std::signal(SIGQUIT, SIG_IGN);
    const int status = wait_for_command(context, child);
    std::signal(SIGINT, interrupt);
    std::signal(SIGQUIT, quit);
    return status;
}

}  // namespace jitawk
