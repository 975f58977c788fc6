// Cuts a source into records.
#pragma once

#include "runtime/input/source.h"
#include "runtime/regex/regex.h"
#include "runtime/value/value.h"

namespace jitawk {

class Context;

// The parsed value of RS.
struct RecordSeparator {
    enum class Mode : uint8_t { Byte, Csv, Paragraph, Regex };

    void choose(Context& context, Text text);
    void choose_csv() { mode = Mode::Csv; }
    bool is_indexed() const { return mode <= Mode::Csv; }
    // Lists the ends of the records in `text`, plus `base`.
    size_t index(const Scanner& scanner, std::string_view text, Quoting& quoting, size_t base, uint32_t* ends) const;

    Mode mode = Mode::Byte;
    char byte = '\n';
    std::shared_ptr<Regex> regex;
    uint64_t version = 0;
};

// Records whose ends are already known. Taking one is a few instructions, which the JIT inlines.
struct RecordWindow {
    bool is_empty() const { return next == last; }
    std::string_view take() {
        const size_t end = *next++;
        const size_t begin = std::exchange(position, end + 1);
        return {data + begin, end - begin};
    }

    const uint32_t* next = nullptr;
    const uint32_t* last = nullptr;
    const char* data = nullptr;
    size_t position = 0;
};

struct RecordRead {
    enum class Status : uint8_t { Record, End, Error };
    Status status;
    std::string_view text = {};  // Both last until the next read.
    std::string_view terminator = {};
};

class RecordReader {
public:
    // `file` is what the source reads from, under any filters.
    void open(std::unique_ptr<Source> source, const FileSource* file, std::string name);
    void close() { open(nullptr, nullptr, {}); }
    bool is_open() const { return source_ != nullptr || is_lent_; }

    // Leaves the window empty.
    RecordRead read(Context& context);
    const SourceError& error() const { return error_; }

    // Offers the records that are already indexed, up to the first for which stop(record) is true.
    void open_window() { window.last = index_end_; }
    template <typename Stop>
    void open_window(Stop stop) {
        for (RecordWindow ahead = window; ahead.next != index_end_ && !stop(ahead.take());) window.last = ahead.next;
    }
    void forget_index();

    // The bytes that have been read but not yet taken.
    std::string_view unread() const { return buffer_.view().substr(window.position); }
    // Reads until that many are unread, or no more can be.
    void read_ahead(Context& context, size_t wanted);
    // How many bytes have been taken.
    uint64_t offset() const { return discarded_bytes_ + (is_lent_ ? buffer_.size() : window.position); }

    // Whether, for all that has been seen, any range of the file can be read and cut into records on its own.
    bool suits_ranges() const { return !has_quoted_newlines_ && source_->is_verbatim(); }
    // Lets another reader take over from here. It hands back the source, and what it read but did not use.
    std::unique_ptr<Source> lend_source(Context& context, Buffer& unread);
    void skip(uint64_t bytes, uint64_t lines);
    void resume(std::unique_ptr<Source> source, std::string_view unused);

    // Set if $0 may be a view of this reader's buffer.
    bool feeds_record = false;
    RecordWindow window;

private:
    RecordRead read_indexed(Context& context);
    RecordRead read_paragraph(Context& context);
    RecordRead read_to_match(Context& context);
    RecordRead read_rest();
    RecordRead take(size_t size, size_t terminator_size);
    bool refill(Context& context);
    void refill_to_search_again(Context& context, size_t searched);
    void discard_taken(Context& context);

    std::unique_ptr<Source> source_;
    const FileSource* file_ = nullptr;
    std::string name_;
    Buffer buffer_;
    size_t read_size_ = 0;
    Storage<uint32_t> index_;
    const uint32_t* index_end_ = nullptr;
    size_t indexed_bytes_ = 0;
    size_t index_step_ = 0;
    uint64_t separator_version_ = 0;
    uint64_t discarded_bytes_ = 0;
    uint64_t discarded_lines_ = 0;  // Counted for CSV only.
    bool is_lent_ = false;
    Quoting quoting_;
    bool has_quoted_newlines_ = false;
    bool is_at_end_ = false;
    bool has_failed_ = false;
    SourceError error_;
};

}  // namespace jitawk
