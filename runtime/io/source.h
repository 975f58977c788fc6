// Streams of input bytes: files, and the filters that decompress and decode them.
#pragma once

#include <memory>
#include <optional>

#include "runtime/io/waiter.h"
#include "runtime/support/buffer.h"
#include "runtime/support/file.h"
#include "runtime/support/messages.h"

namespace jitawk {

struct SourceError {
    int number = 0;  // errno, or zero if the data is at fault.
    std::string message;
    bool follows_whole_text = false;  // So what came before it ends a record.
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

    // These let other threads read ranges of the file, each of which holds whole lines.
    //
    // `tail` is the end of what it has given. Returns how far before the file's offset that began; nothing if the
    // file cannot be read by ranges.
    virtual std::optional<size_t> distance_back(std::string_view /*tail*/) const { return std::nullopt; }
    // Makes a range what read() would have given, and returns its new size; nothing if only read() can do that, or
    // would warn. Safe on any thread.
    virtual std::optional<size_t> decode_range(char* /*padded_text*/, size_t size) const { return size; }
    // The file's offset has been moved to the start of a line.
    virtual void drop_held_bytes() {}

    static constexpr size_t kSmallestRead = 16;
};

class FileSource final : public Source {
public:
    explicit FileSource(FileDescriptor file) : file_(std::move(file)) {}
    SourceRead read(char* target, size_t capacity) override;
    std::optional<size_t> distance_back(std::string_view tail) const override { return tail.size(); }

    // Whether a read would return within that time.
    bool is_ready(Waiter::Duration time) const;

    int descriptor() const { return file_.get(); }
    void set_timeout(int milliseconds) { timeout_ = std::chrono::milliseconds(milliseconds); }
    // It ends after this many more bytes.
    void set_limit(uint64_t bytes) { limit_ = bytes; }
    void set_waiter(Waiter& waiter) { waiter_ = &waiter; }
    // For reading on other threads: unless this is zero, a read that would wait longer fails with EAGAIN, and the
    // waiter is not told.
    void set_patience(Waiter::Duration patience) { patience_ = patience; }

private:
    // Returns errno, or 0.
    int await_input();

    FileDescriptor file_;
    Waiter* waiter_ = nullptr;
    Waiter::Duration timeout_{};
    Waiter::Duration patience_{};
    uint64_t limit_ = ~uint64_t{0};
    bool is_flowing_ = false;
    bool has_been_full_ = false;
};

// Serves some bytes that were already read, then the rest, if that is not null.
std::unique_ptr<Source> with_prefix(std::string_view prefix, std::unique_ptr<Source> rest);

// Repeats an end or an error that was already read, which the kernel may report only once; then serves the rest.
std::unique_ptr<Source> with_interruption(SourceRead interruption, std::unique_ptr<Source> rest);

// To UTF-8.
std::unique_ptr<Source> transcoded(std::string encoding, std::unique_ptr<Source> source);

struct LineEndRules {
    bool allows_returns = false;  // Lines may end in CR alone, as old Macintosh programs write.
    bool has_header = false;
    bool has_quotes = false;
};

// Turns each line end into LF.
std::unique_ptr<Source> with_plain_line_ends(LineEndRules rules, std::unique_ptr<Source> source);

// For --json: puts kJsonValueEnd after each value, or each item of a top-level array, and blanks out that array's own
// brackets and commas. Every line stays where it was. The values are not checked.
inline constexpr char kJsonValueEnd = '\x1e';
std::unique_ptr<Source> with_json_value_ends(std::unique_ptr<Source> source);

// What --csv, --jsonl, --header and --encoding ask of one input.
struct Decoding {
    std::string_view encoding = {};
    bool is_csv = false;
    bool is_text = false;  // Its format says so, and a byte-order mark or a CR is then no data.
    bool has_header = false;
    bool keeps_line_ends = false;
    bool has_json_values = false;
    std::string_view misread_encoding = {};  // The locale's, if it is multibyte but not UTF-8.
    bool warns_of_compression = false;
};

// Applies that, and warns of input that seems to need more.
std::unique_ptr<Source> decoded(const Decoding& decoding, const Messages& messages, std::string name,
                                std::unique_ptr<Source> source);

// Reads on another thread, a bounded distance ahead. Only for sources that never wait long.
std::unique_ptr<Source> read_ahead(std::unique_ptr<Source> source);

}  // namespace jitawk
