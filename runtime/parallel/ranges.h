// Cuts the rest of a regular file into runs of whole records, which threads read at the same time.
//
// A run has the records that begin in its range of bytes. Usually any separator ends a record. But in CSV a newline
// may be quoted, and a program that calls getline takes its records in groups. Then each range counts its quotes or
// separators, and hands the remainder on to the next.
#pragma once

#include <atomic>

#include "runtime/io/source.h"
#include "runtime/parallel/separator_search.h"

namespace jitawk {

// Where text may be cut: after a separator, if the marks before that number a multiple of the period.
struct Cutting {
    size_t count_marks(std::string_view text) const { return period > 1 ? scanner->count_byte(text, mark) : 0; }
    // The first such place past the byte at `from`, before which there are that many marks. Zero if there is none.
    size_t find_next(std::string_view text, size_t from, size_t marks) const;
    // The last but one in text that begins at one, or zero.
    size_t find_last_but_one(std::string_view text) const;
    // A copy for the thread whose search that is.
    Cutting with(const SeparatorSearch* own) const { return {scanner, separator, mark, period, is_searched, own}; }

    const Scanner* scanner;
    char separator;
    char mark;
    size_t period;
    bool is_searched = false;  // RS is not one byte, and only what follows matters.
    const SeparatorSearch* search = nullptr;
};

// A longer record is left to the serial run, which bounds the memory of the chunks.
inline constexpr size_t kLongestSharedRecord = size_t{4} << 20;

class Ranges {
public:
    struct Layout {
        Cutting cutting;
        size_t range_bytes;
        bool takes_end;               // If not, the range with the last record fails.
        bool is_within_file = false;  // Records have been read before it.
    };
    struct Run {
        size_t begin;             // In the bytes.
        uint64_t file_begin = 0;  // These two are zero if it is empty, and the first for the first range.
        uint64_t file_end = 0;
        size_t overrun = 0;  // Bytes after it, which a search needs to see.
    };

    // `unread` is what the source has given but nobody has used. Null if the source must be read in order.
    static std::unique_ptr<Ranges> make(Layout layout, Source& source, int descriptor, uint64_t file_size,
                                        std::string_view unread);
    Ranges(Layout layout, Source& source, int descriptor, uint64_t start, uint64_t file_size, std::string_view lead);

    uint64_t count() const { return count_; }
    // Ranges are begun in order, and each must be. Nothing if this one is for the serial run.
    std::optional<Run> read(uint64_t number, Buffer& bytes, const SeparatorSearch* search);
    // Lets the source go on from the end of a run.
    void resume_at(uint64_t file_end) const;

private:
    size_t count_marks_before(uint64_t number, size_t own_marks);
    std::optional<size_t> find_end(const Cutting& cutting, Buffer& bytes, uint64_t offset, size_t last_byte,
                                   size_t marks) const;
    bool read_up_to(Buffer& bytes, uint64_t offset, size_t size) const;

    Layout layout_;
    Source& source_;
    int descriptor_;
    uint64_t start_;
    uint64_t file_size_;
    uint64_t count_;
    Buffer lead_;        // The whole lines that were read before start_.
    size_t lead_begin_;  // A byte before them tells a search that the file does not begin there.

    std::atomic<uint64_t> counted_ = 0;
    size_t marks_;  // In that many ranges.
};

}  // namespace jitawk
