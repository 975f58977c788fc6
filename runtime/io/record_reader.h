// Cuts a source into records.
#pragma once

#include "runtime/io/source.h"
#include "runtime/program/options.h"
#include "runtime/regex/regex.h"
#include "runtime/text/text_rules.h"
#include "runtime/value/value.h"

namespace jitawk {

// The parsed value of RS.
struct RecordSeparator {
    enum class Mode : uint8_t { Byte, Csv, Paragraph, Regex };

    // Takes RS as it is; `regexes` must be able to make it a regex.
    void choose(Text text, RegexCache& regexes);
    void choose_csv() { mode = Mode::Csv; }
    bool is_line_based() const { return mode == Mode::Paragraph || (mode == Mode::Byte && byte == '\n'); }
    bool is_indexed() const { return mode <= Mode::Csv; }
    // Lists the ends of the records in `text`, plus `base`.
    size_t index(const Scanner& scanner, std::string_view text, Quoting& quoting, size_t base, uint32_t* ends) const;
    // Whether a search that found this may have passed a quote that deserves the warning, if that is still to be given.
    bool may_need_warning(const Quoting& quoting, const Messages& messages) const {
        return quoting.has_stray_quote && !csv.is_lenient && !messages.is_given(Notice::StrayQuote);
    }

    Mode mode = Mode::Byte;
    char byte = '\n';
    CsvSyntax csv;
    std::shared_ptr<Regex> regex;
    uint64_t version = 0;
};

// For text that goes on.
std::string_view without_cut_character(std::string_view text, Encoding encoding);
// As Matcher::search(), passing over empty matches.
std::optional<Span> find_separator(Matcher& matcher, std::string_view text, size_t from, Encoding encoding,
                                   size_t& undecided, SearchMemory& memory);

// Records whose ends are already known. Taking one is a few instructions, which the JIT inlines.
struct RecordWindow {
    bool is_empty() const { return next == last; }
    size_t size() const { return static_cast<size_t>(last - next); }
    bool has_indexed_fields() const { return std::less()(next, indexed_end); }
    bool has_indexed_fields_after_next() const {
        return reinterpret_cast<uintptr_t>(next) + sizeof *next < reinterpret_cast<uintptr_t>(indexed_end);
    }
    std::string_view take() {
        const size_t end = *next++;
        const size_t begin = std::exchange(position, end + 1);
        return {data + begin, end - begin};
    }
    Text take_text() { return Text::view_of(take(), Kind::Input).with_ascii_bit(ascii_bit); }
    // Drops the records that end by `limit`, but never the last. Returns how many.
    size_t skip_up_to(size_t limit) {
        const uint32_t* first = next;
        while (next + 1 != last && *next <= limit) position = size_t{*next++} + 1;
        return static_cast<size_t>(next - first);
    }

    const uint32_t* next = nullptr;
    const uint32_t* last = nullptr;
    const char* data = nullptr;
    size_t position = 0;
    const uint32_t* indexed_end = nullptr;  // The records before this are in a FieldIndex.
    uint8_t ascii_bit = 0;                  // For all its records, as in a Value.
};

struct RecordRead {
    enum class Status : uint8_t { Record, End, Error };
    Status status;
    std::string_view text = {};  // Both last until the next read.
    std::string_view terminator = {};
};

// Keeps views of a reader's buffer.
class Borrower {
public:
    // The buffer is about to change.
    virtual void detach() = 0;

protected:
    ~Borrower() = default;
};

class RecordReader {
public:
    RecordReader(const TextRules& rules, const RunOptions& options, const RecordSeparator& separator)
        : rules_(rules), options_(options), separator_(separator) {}

    // `file` is what the source reads from, under any filters.
    void open(std::unique_ptr<Source> source, const FileSource* file, std::string name);
    void close() { open(nullptr, nullptr, {}); }
    bool is_open() const { return source_ != nullptr || is_lent_; }

    // Leaves the window empty. After an error it fails again, until that is taken.
    RecordRead read();
    SourceError take_error() {
        has_failed_ = false;
        return std::move(error_);
    }

    // The records that are already indexed. open_window() offers the first so many.
    RecordWindow indexed() const { return {window.next, index_end_, window.data, window.position}; }
    void open_window(size_t count) { window.last = window.next + count; }
    void forget_index();
    // Offers records from elsewhere.
    void replace_window(RecordWindow other);

    // Until the next rewind_to(), all that is read stays at hand.
    void hold() { is_holding_ = true; }
    // To an offset() within what is held, or within the last record.
    void rewind_to(uint64_t offset);

    // Lines are counted only under --csv, --header, --jsonl and --json. These take time, and are for messages.
    uint64_t lines_taken() const { return count_lines_before(window.position); }
    uint64_t line_of_last_record() const;
    // Whether the input ended within the last record that read() gave.
    bool is_cut_off() const { return is_cut_off_; }

    // The bytes that have been read but not yet taken.
    std::string_view unread() const { return buffer_.view().substr(window.position); }
    // How many bytes have been taken.
    uint64_t offset() const { return discarded_bytes_ + (is_lent_ ? buffer_.size() : window.position); }

    // If it reads standard input and that can seek, leaves it just past the last record, for the next program.
    void give_back_standard_input();

    // Whether any CSV that it has read had a newline within quotes.
    bool has_seen_quoted_newlines() const { return has_quoted_newlines_; }
    // Lets another reader take over from here. It hands back the source, and what it read but did not use.
    std::unique_ptr<Source> lend_source(Buffer& unread);
    // As open(), for a source that another reader already has.
    void open_lent(const FileSource* file, std::string name);
    void skip(uint64_t bytes, uint64_t lines);
    void resume(std::unique_ptr<Source> source, std::string_view unused);

    Borrower* borrower = nullptr;
    RecordWindow window;
    uint64_t edition = 1;  // Changes whenever the text under the window may have.

private:
    RecordRead read_indexed();
    RecordRead read_last();
    RecordRead read_paragraph();
    RecordRead read_to_match();
    RecordRead read_rest();
    RecordRead take(size_t size, size_t terminator_size);
    bool refill();
    void refill_to_search_again(size_t searched);
    void discard_taken();
    void count_discarded_lines(size_t size);
    void index_more();
    void warn_of_quote(size_t record_start, std::string_view problem) const;
    uint64_t count_lines_before(size_t position) const;
    Span last_record() const;

    const TextRules& rules_;
    const RunOptions& options_;
    const RecordSeparator& separator_;
    std::unique_ptr<Source> source_;
    const FileSource* file_ = nullptr;
    std::string name_;
    Buffer buffer_;
    size_t read_size_ = 0;
    Storage<uint32_t> index_;
    const uint32_t* index_end_ = nullptr;
    size_t indexed_bytes_ = 0;
    std::optional<size_t> indexed_lines_;  // Within those bytes, if that is known.
    size_t index_step_ = 0;
    SearchMemory search_memory_;  // Keeps a regex RS linear when it looks far past each match.
    uint64_t separator_version_ = 0;
    uint64_t discarded_bytes_ = 0;
    uint64_t discarded_lines_ = 0;
    Span noted_record_{};      // The last one, unless the window has given more since.
    size_t window_start_ = 0;  // Of one from elsewhere.
    bool is_holding_ = false;
    bool is_cut_off_ = false;
    bool is_lent_ = false;
    Quoting quoting_;
    bool has_quoted_newlines_ = false;
    bool is_at_end_ = false;
    bool has_failed_ = false;
    SourceError error_;
};

}  // namespace jitawk
