#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <string_view>
#include <utility>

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

// If standard output was closed, the next file opened would take its place.
FileDescriptor above_standard(int number);

// Opens with close-on-exec. On failure the result is not open and errno says why.
FileDescriptor open_file(const std::string& path, int flags);

// One read, carried on past interruptions and non-blocking descriptors.
ssize_t read_some(int descriptor, char* target, size_t capacity);

// Returns errno, or 0 once every byte is written.
int write_all(int descriptor, std::string_view text);

// On failure errno says why.
std::optional<std::string> read_whole_file(const std::string& path);

bool is_same_file(const std::string& first, const std::string& second);

std::string error_text(int error);

}  // namespace jitawk
