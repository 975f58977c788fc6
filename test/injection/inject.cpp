// A library to preload, which makes one call of the C library fail.
//
// INJECTED_FAULT is "KIND NUMBER MARK": the NUMBER-th call of that kind fails, counting through all threads, and the
// file MARK is then made. Commands that the program runs are spared.
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

class Fault {
public:
    Fault() {
        if (const char* text = std::getenv("INJECTED_FAULT"))
            std::sscanf(text, "%15s %ld %4095[^\n]", kind_.data(), &number_, mark_.data());  // NOLINT(cert-err34-c)
        unsetenv("INJECTED_FAULT");
        unsetenv("LD_PRELOAD");
    }

    bool strikes(std::string_view kind) {
        if (kind != kind_.data() || getpid() != process_ || ++calls_ != number_) return false;
        mknod(mark_.data(), S_IFREG | 0600, 0);
        errno = EIO;
        return true;
    }

private:
    std::array<char, 16> kind_{};
    long number_ = 0;
    std::array<char, PATH_MAX> mark_{};
    pid_t process_ = getpid();
    std::atomic<long> calls_ = 0;
};

// Loading the library makes it, before the program can look at its environment.
[[gnu::constructor]] Fault& fault() {
    static Fault instance;
    return instance;
}

template <typename Function>
Function* original(Function& /*replacement*/, const char* name) {
    return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's are reserved names.
extern "C" {

ssize_t read(int descriptor, void* target, size_t size) {
    return fault().strikes("read") ? -1 : original(read, "read")(descriptor, target, size);
}

ssize_t pread(int descriptor, void* target, size_t size, off_t offset) {
    return fault().strikes("read") ? -1 : original(pread, "pread")(descriptor, target, size, offset);
}

ssize_t write(int descriptor, const void* bytes, size_t size) {
    return fault().strikes("write") ? -1 : original(write, "write")(descriptor, bytes, size);
}

// As when a network file system finds out late that it has no room: what was written is lost.
int close(int descriptor) {
    if (!fault().strikes("close")) return original(close, "close")(descriptor);
    [[maybe_unused]] const int fails_unless_written = ftruncate(descriptor, 0);
    original(close, "close")(descriptor);
    errno = EIO;
    return -1;
}

int fsync(int descriptor) { return fault().strikes("sync") ? -1 : original(fsync, "fsync")(descriptor); }

int rename(const char* from, const char* to) noexcept {
    return fault().strikes("rename") ? -1 : original(rename, "rename")(from, to);
}

int renameat(int from_folder, const char* from, int to_folder, const char* to) noexcept {
    return fault().strikes("rename") ? -1 : original(renameat, "renameat")(from_folder, from, to_folder, to);
}

int pthread_create(pthread_t* thread, const pthread_attr_t* attributes, void* (*start)(void*),
                   void* argument) noexcept {
    return fault().strikes("thread") ? EAGAIN
                                     : original(pthread_create, "pthread_create")(thread, attributes, start, argument);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
