#include "runtime/support/file.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>

namespace jitawk {
namespace {

bool should_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    pollfd request{descriptor, event, 0};
    poll(&request, 1, -1);
    return true;
}

}  // namespace

int FileDescriptor::close() {
    const int number = std::exchange(number_, -1);
    if (number < 0 || !is_owned_) return 0;
    // Linux frees the descriptor even when close() is interrupted.
    return ::close(number) == 0 || errno == EINTR ? 0 : errno;
}

FileDescriptor duplicate(int number) { return FileDescriptor(fcntl(number, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)); }

FileDescriptor above_standard(int number) {
    FileDescriptor file(number);
    return number < 0 || number > STDERR_FILENO ? std::move(file) : duplicate(number);
}

FileDescriptor open_file(const std::string& path, int flags) {
    return above_standard(static_cast<int>(TEMP_FAILURE_RETRY(open(path.c_str(), flags | O_CLOEXEC, 0666))));
}

bool becomes_ready(int descriptor, short event, std::chrono::nanoseconds time) {
    constexpr int64_t kSecond = 1'000'000'000;
    const int64_t nanoseconds = std::max<int64_t>(time.count(), 0);
    const timespec timeout{nanoseconds / kSecond, nanoseconds % kSecond};
    pollfd request{descriptor, event, 0};
    return TEMP_FAILURE_RETRY(ppoll(&request, 1, &timeout, nullptr)) != 0;
}

// Not to the most, since all of a user's pipes share an allowance, past which new ones are tiny.
void widen_pipe(int descriptor) {
    constexpr int kSize = 256 << 10;
    const int size = fcntl(descriptor, F_GETPIPE_SZ);
    if (size > 0 && size < kSize) fcntl(descriptor, F_SETPIPE_SZ, kSize);
}

ssize_t read_some(int descriptor, char* target, size_t capacity) {
    while (true) {
        const ssize_t count = read(descriptor, target, capacity);
        if (count >= 0 || !should_retry(descriptor, POLLIN)) return count;
    }
}

bool read_more_at(int descriptor, off_t offset, size_t size, Buffer& bytes) {
    const size_t wanted = size - bytes.size();
    char* end = bytes.prepare(wanted);
    const ssize_t count = pread(descriptor, end, wanted, offset + static_cast<off_t>(bytes.size()));
    if (count > 0) bytes.commit(end + count);
    return count > 0;
}

int write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        const ssize_t count = write(descriptor, text.data(), text.size());
        if (count >= 0) {
            text.remove_prefix(static_cast<size_t>(count));
        } else if (!should_retry(descriptor, POLLOUT)) {
            return errno;
        }
    }
    return 0;
}

int write_what_fits(int descriptor, std::string_view& text) {
    const ssize_t count = text.empty() ? 0 : write(descriptor, text.data(), text.size());
    if (count < 0) return errno == EAGAIN || errno == EINTR ? 0 : errno;
    text.remove_prefix(static_cast<size_t>(count));
    return 0;
}

bool make_folders_of(const std::string& path) {
    for (size_t slash = 0; (slash = path.find('/', slash + 1)) != std::string::npos;) {
        if (mkdir(path.substr(0, slash).c_str(), 0777) != 0 && errno != EEXIST) return false;
    }
    return true;
}

std::optional<std::string> read_whole_file(const std::string& path) {
    const FileDescriptor file = path == "-" ? FileDescriptor::borrow(STDIN_FILENO) : open_file(path, O_RDONLY);
    if (!file.is_open()) return std::nullopt;
    std::string text;
    struct stat status{};
    if (fstat(file.get(), &status) == 0 && S_ISREG(status.st_mode)) text.reserve(static_cast<size_t>(status.st_size));
    std::array<char, 16384> chunk;
    while (true) {
        const ssize_t count = read_some(file.get(), chunk.data(), chunk.size());
        if (count < 0) return std::nullopt;
        if (count == 0) return text;
        text.append(chunk.data(), static_cast<size_t>(count));
    }
}

std::optional<FileIdentity> identity_of(int descriptor) {
    struct stat status{};
    if (fstat(descriptor, &status) != 0) return std::nullopt;
    return FileIdentity(status.st_dev, status.st_ino);
}

bool is_same_file(const std::string& first, const std::string& second) {
    struct stat one{};
    struct stat other{};
    return stat(first.c_str(), &one) == 0 && stat(second.c_str(), &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

std::string error_text(int error) {
    std::array<char, 128> buffer{};
    return strerror_r(error, buffer.data(), buffer.size());
}

}  // namespace jitawk
