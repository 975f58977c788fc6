#pragma once

#include <sys/types.h>

#include <chrono>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "runtime/support/buffer.h"

namespace jitawk {

class FileDescriptor {
public:
    FileDescriptor() = default;
    explicit FileDescriptor(int number) : number_(number) {}
    // For standard input, output and error, which outlive their users.
    static FileDescriptor borrow(int number) {
        FileDescriptor descriptor(number);
        descriptor.is_owned_ = false;
        return descriptor;
    }
    FileDescriptor(FileDescriptor&& other) noexcept { *this = std::move(other); }
    FileDescriptor& operator=(FileDescriptor&& other) noexcept {
        std::swap(number_, other.number_);
        std::swap(is_owned_, other.is_owned_);
        return *this;
    }
    ~FileDescriptor() { close(); }

    int get() const { return number_; }
    bool is_open() const { return number_ >= 0; }
    // Returns errno, or 0.
    int close();

private:
    int number_ = -1;
    bool is_owned_ = true;
};

// The copy is close-on-exec, and has the lowest free number above standard error.
FileDescriptor duplicate(int number);
// If standard output was closed, the next file opened would take its place.
FileDescriptor above_standard(int number);

// Opens with close-on-exec. On failure the result is not open and errno says why.
FileDescriptor open_file(const std::string& path, int flags);

// Creates the missing folders on the way to a file. On failure errno says why.
bool make_folders_of(const std::string& path);

// Whether poll() reports the event, or a fault, within that time. A negative descriptor never does.
bool becomes_ready(int descriptor, short event, std::chrono::nanoseconds time);

// If it is a pipe, lets it hold more, so that the processes at its ends take turns less often.
void widen_pipe(int descriptor);
inline constexpr size_t kUsualPipeSize = size_t{64} << 10;

// One read, carried on past interruptions and non-blocking descriptors.
ssize_t read_some(int descriptor, char* target, size_t capacity);

// On AMD's Zen 3, the kernel copies at a quarter of its speed if the target is 1 to 31 bytes further into its page
// than the source. Returns how much later to put the byte at this offset of a file.
inline size_t room_to_skip(const char* target, uint64_t offset) {
    constexpr size_t kPage = 4096;
    constexpr size_t kSafe = 32;
    return (reinterpret_cast<uintptr_t>(target) - offset - 1) % kPage < kSafe - 1 ? kSafe : 0;
}

// `bytes` holds a file's contents from `offset` on. This reads what follows, up to `size` in all; false if it got none.
bool read_more_at(int descriptor, off_t offset, size_t size, Buffer& bytes);

// Returns errno, or 0 once every byte is written.
int write_all(int descriptor, std::string_view text);

// For a non-blocking descriptor: takes off `text` as much as can be written now. Returns errno, or 0.
int write_what_fits(int descriptor, std::string_view& text);

// On failure errno says why.
std::optional<std::string> read_whole_file(const std::string& path);

// Tells one file from every other.
using FileIdentity = std::pair<dev_t, ino_t>;
std::optional<FileIdentity> identity_of(int descriptor);

bool is_same_file(const std::string& first, const std::string& second);

std::string error_text(int error);

}  // namespace jitawk
