#include "runtime/io/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

namespace jitawk {
namespace {

class SpawnSettings {
public:
    explicit SpawnSettings(ChildStreams streams) {
        posix_spawn_file_actions_init(&actions_);
        // The leader of a new session takes the first terminal that it opens.
        std::array<char, 64> terminal{};
        if (streams.is_terminal && ttyname_r(streams.input, terminal.data(), terminal.size()) == 0) {
            posix_spawn_file_actions_addopen(&actions_, STDIN_FILENO, terminal.data(), O_RDWR, 0);
        } else if (streams.input >= 0) {
            posix_spawn_file_actions_adddup2(&actions_, streams.input, STDIN_FILENO);
        }
        if (streams.output >= 0) posix_spawn_file_actions_adddup2(&actions_, streams.output, STDOUT_FILENO);
        sigset_t ignored_here;
        sigemptyset(&ignored_here);
        sigaddset(&ignored_here, SIGPIPE);
        sigaddset(&ignored_here, SIGXFSZ);
        posix_spawnattr_init(&attributes_);
        posix_spawnattr_setsigdefault(&attributes_, &ignored_here);
        posix_spawnattr_setflags(&attributes_, POSIX_SPAWN_SETSIGDEF | (streams.is_terminal ? POSIX_SPAWN_SETSID : 0));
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

pid_t start_shell(const std::string& command, ChildStreams streams, char* const* environment) {
    return SpawnSettings(streams).spawn(command, environment);
}

int wait_for_status(pid_t child) {
    int status = 0;
    return TEMP_FAILURE_RETRY(waitpid(child, &status, 0)) < 0 ? -1 : status;
}

}  // namespace jitawk
