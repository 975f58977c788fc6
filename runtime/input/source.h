// Streams of input bytes: files, and the filters that decompress and decode them.
#pragma once

#include <memory>
#include <optional>

#include "runtime/support/buffer.h"
#include "runtime/support/file.h"

namespace jitawk {

struct Program;

struct SourceError {
    int number = 0;  // errno, or zero if the data is at fault.
    std::string message;
};

struct SourceRead {
    size_t size = 0;  // Zero at the end, or on an error.
    std::optional<SourceError> error = {};
};

class Source {
public:
    virtual ~Source() = default;
    // Returns what is at hand, and waits only if there is nothing. `target` is padded past `capacity`,
    // which is at least kSmallestRead.
    virtual SourceRead read(char* target, size_t capacity) = 0;

    // Whether it has so far changed no byte of the file, a byte-order mark aside, and holds none back.
    virtual bool is_verbatim() const { return false; }

    static constexpr size_t kSmallestRead = 16;
};

class FileSource final : public Source {
public:
    explicit FileSource(FileDescriptor file) : file_(std::move(file)) {}
    SourceRead read(char* target, size_t capacity) override;
    bool is_verbatim() const override { return true; }

    // Whether a read would return within that time.
    bool is_ready(int milliseconds) const;

    int descriptor() const { return file_.get(); }
    void set_timeout(int milliseconds) { timeout_ = milliseconds; }

private:
    FileDescriptor file_;
    int timeout_ = 0;
};

// Serves some bytes that were already read, then the rest.
std::unique_ptr<Source> with_prefix(std::string_view prefix, std::unique_ptr<Source> rest);

enum class Compression : uint8_t { None, Gzip, Zstd };
// Both the name and the first bytes must say so.
Compression detect_compression(std::string_view name, int descriptor);
std::unique_ptr<Source> decompressed(Compression compression, std::unique_ptr<Source> source);

// Applies --csv and --encoding, and warns of input that seems to need them.
std::unique_ptr<Source> decoded(const Program& program, std::string name, std::unique_ptr<Source> source);

// Reads on another thread, a bounded distance ahead. Only for sources that never wait long.
std::unique_ptr<Source> read_ahead(std::unique_ptr<Source> source);

}  // namespace jitawk
