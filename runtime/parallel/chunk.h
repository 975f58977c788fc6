// A run of whole records, and what the workers have made of them.
#pragma once

#include <ctime>
#include <span>
#include <vector>

#include "runtime/parallel/mail.h"
#include "runtime/state/main_input.h"
#include "runtime/state/streams.h"

namespace jitawk {

class FileAhead;

// From `start` on, a Printout is meant for this stream; for standard output if it has no name.
struct OutputSegment {
    size_t start;
    Redirection how;
    std::string name;
    Buffer members = {};  // The segment, if a worker has compressed it for its destination.
};

struct Printout {
    void clear() {
        text.clear();
        segments.clear();
        segments.push_back({0, Redirection::Write, ""});
    }
    // What it had when it was that long.
    void drop_start(size_t bytes, size_t segment_count) {
        segments.erase(segments.begin(), segments.begin() + static_cast<ptrdiff_t>(segment_count) - 1);
        segments.front().start = bytes;
    }
    std::string_view text_of(const OutputSegment& segment) const {
        const size_t end = &segment == &segments.back() ? text.size() : (&segment)[1].start;
        return text.view().substr(segment.start, end - segment.start);
    }

    Buffer text;
    std::vector<OutputSegment> segments;
};

// What some records leave behind that no later record looks at.
struct Residue {
    std::vector<std::pair<uint32_t, double>> counts;  // By slot.
    std::string last_values;                          // From save_variables().
    std::optional<std::tm> last_local_time;           // See Calendar.
};

// Where a run from guessed values had got to, between two records.
struct Checkpoint {
    size_t lines;
    std::string guessed;  // From save_variables().
    uint32_t requests;
    size_t output_bytes;
    size_t output_segments;
    Residue residue = {};  // Of the records from here to the next.
};

// What the first pass makes of a chunk, or of its first records.
struct Product {
    Mail mail;
    Printout output;
    std::vector<Checkpoint> checkpoints;
    std::string guessed_at_end;
    double added = 0;  // The sizes of all the addends that were combined.
};

// NR and FNR.
struct RecordCounts {
    int64_t all;
    int64_t in_file;
};

struct Chunk {
    RecordWindow window() const {
        return {ends.data(),      ends.data() + line_ends,
                records().data(), is_copied ? 0 : begin,
                nullptr,          is_ascii ? uint8_t{Value::kAsciiBit} : uint8_t{}};
    }
    const Buffer& records() const { return is_copied ? copied_records : bytes; }
    std::string_view text() const { return bytes.view().substr(begin, bytes.size() - overrun - begin); }
    // Null if the level has no such mail.
    Mail* mail_of_start(size_t level) { return level == 0 && has_mended_start ? &mended_start.mail : nullptr; }
    Mail& mail_of(size_t level) { return level == 0 ? product.mail : later_mail[level - 1]; }

    uint64_t number = 0;
    std::shared_ptr<FileAhead> file;  // Null for the file that the serial run had open.
    uint64_t part = 0;                // Of that file.
    uint64_t file_begin = 0;          // These four are as in Ranges::Run.
    uint64_t file_end = 0;
    size_t begin = 0;
    size_t overrun = 0;
    Buffer bytes;
    bool is_copied = false;  // See SeparatorSearch.
    bool is_ascii = false;
    Buffer copied_records;
    Storage<uint32_t> ends;
    size_t size = 0;          // Of the text, which a worker need not keep.
    size_t line_ends = 0;     // How many `ends` there are.
    size_t record_count = 0;  // As many, less those that a table passes over.
    size_t line_count = 0;
    size_t held_bytes = 0;  // What it counts for in the bound on memory.
    RecordCounts before = {};

    bool has_product = false;  // If not, the run from guessed values failed.
    Product product;
    // If the guess was wrong, the true run's first records. `product` then counts from the checkpoint where they meet.
    bool has_mended_start = false;
    Product mended_start;
    size_t first_checkpoint = 0;
    std::vector<Mail> later_mail;

    InputNotes notes;
    std::optional<Kind> last_record_kind;  // If it has one that may be the last of all.
    Buffer last_record;
    bool is_last_record_uneven = false;
};

}  // namespace jitawk
