#include "jit/detached.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <memory>
#include <new>

namespace jitawk {
namespace {

constexpr unsigned kMostSeconds = 120;

// glibc has closefrom() only from 2.34 on.
int find_highest_descriptor() {
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/fd"), closedir);
    if (!folder) return getdtablesize() - 1;
    int highest = 0;
    while (const dirent* entry = readdir(folder.get())) highest = std::max(highest, std::atoi(entry->d_name));
    return highest;
}

bool let_go_of_run(int kept) {
    constexpr int kPlace = STDERR_FILENO + 1;
    if (dup2(kept, kPlace) < 0) return false;
    for (int descriptor = find_highest_descriptor(); descriptor > kPlace; --descriptor) close(descriptor);
    const int nowhere = open("/dev/null", O_RDWR);
    for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (dup2(nowhere, standard) < 0) return false;
    }
    // The run's own handler would flush its output.
    std::set_new_handler([] { _exit(1); });
    return setsid() >= 0 && chdir("/") == 0;
}

}  // namespace

void run_detached(const FileDescriptor& kept, const std::function<void()>& work) {
    const pid_t child = fork();
    if (child == 0) {
        if (let_go_of_run(kept.get()) && fork() == 0) {
            // Another thread may have held a lock that the copy needs.
            alarm(kMostSeconds);
            work();
        }
        _exit(0);
    }
    while (child > 0 && waitpid(child, nullptr, 0) < 0 && errno == EINTR) {}
}

}  // namespace jitawk
