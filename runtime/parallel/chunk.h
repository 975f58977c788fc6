// A run of whole records, and what a worker thread made of them.
//
// Workers do not combine their changes: they list them, and the committer repeats them in input
// order. So every sum rounds as it would in the serial run.
#pragma once

#include <ctime>
#include <span>
#include <vector>

#include "runtime/parallel/effect.h"
#include "runtime/parallel/sharded_sums.h"
#include "runtime/state/main_input.h"
#include "runtime/state/streams.h"
#include "runtime/value/key.h"

namespace jitawk {

class FileAhead;

// One of the tests in a chunk.
struct Guard {
    uint32_t target;  // Which logged variable.
    uint32_t number;  // Which of that one's tests.
};

// Two words, which travel in registers.
struct LogEntry {
    static constexpr uint64_t kLastingBit = 1 << 16;

    // A number; the offset and size of text in Chunk::texts; or with kLastingBit, an index into Chunk::lasting_texts.
    uint64_t operand;
    uint64_t bits;

    static LogEntry make(uint64_t operand, Effect effect, Kind kind) {
        return {operand, uint64_t{effect} | static_cast<uint64_t>(kind) << 8};
    }
    LogEntry for_cell(uint64_t number) const { return {operand, bits | number << 32}; }

    Effect effect() const { return static_cast<Effect>(bits); }
    Kind kind() const { return static_cast<Kind>(bits >> 8); }
    // The worker's own number for the array element.
    uint32_t cell() const { return static_cast<uint32_t>(bits >> 32); }
};

// The changes to one variable.
struct VariableLog {
    // Keys that this worker meets for the first time; they take its next cell numbers. Long ones
    // point into the worker's table, which outlives the chunk.
    std::vector<Key> new_keys;
    Storage<LogEntry> storage;
    std::span<LogEntry> entries;
    std::unique_ptr<ShardedSums::Batch> sums;  // In place of the rest, if the variable has shards.
};

// A part of Chunk::output that counts only if its guard held.
struct GuardedOutput {
    uint32_t begin;
    uint32_t end;
    Guard guard;
};

// From `start` on, Chunk::output is meant for this stream; for standard output if it has no name.
struct OutputSegment {
    size_t start;
    Redirection how;
    std::string name;
};

// A part of Chunk::output that the worker has compressed for its destination.
struct PackedOutput {
    size_t begin;
    Buffer members;
};

struct Chunk {
    RecordWindow window() const { return {ends.data(), ends.data() + record_count, bytes.data(), begin}; }
    std::string_view text() const { return bytes.view().substr(begin); }
    size_t end_of_segment(size_t index) const {
        return index + 1 < segments.size() ? segments[index + 1].start : output.size();
    }

    uint64_t number = 0;
    std::shared_ptr<FileAhead> file;  // Null for the file that the serial run had open.
    uint64_t part = 0;                // Of that file.
    uint64_t file_end = 0;            // For a range that is not empty, the offset after it.
    Buffer bytes;
    size_t begin = 0;  // What comes before belongs to the previous chunk.
    Storage<uint32_t> ends;
    size_t size = 0;  // Of the text, which a worker need not keep.
    size_t record_count = 0;
    size_t line_count = 0;
    bool is_usable = false;  // If not, the serial run takes over from its first record.

    size_t worker = 0;
    bool is_worker_full = false;
    Buffer output;
    std::vector<OutputSegment> segments;
    std::vector<GuardedOutput> guarded_output;
    std::vector<PackedOutput> packed_output;  // Each is a whole segment.
    std::vector<VariableLog> logs;
    Buffer texts;
    // Long constants and texts of the serial run. They outlast the workers unchanged, so need no copy in `texts`.
    std::vector<std::string_view> lasting_texts;
    InputNotes notes;
    std::optional<std::tm> last_local_time;  // See Calendar.
    std::optional<LogEntry> last_record;     // If it may be the last of all.
    bool is_last_record_uneven = false;
};

}  // namespace jitawk
