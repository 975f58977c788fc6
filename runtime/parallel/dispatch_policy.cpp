#include "runtime/parallel/dispatch_policy.h"

#include "runtime/support/cpu_count.h"
#include "runtime/support/memory_limit.h"
#include "runtime/support/thread.h"

namespace jitawk {
namespace {

// A chunk and its output fit a core's L2 cache.
constexpr size_t kDefaultChunkBytes = size_t{256} << 10;
constexpr uint64_t kLongestPause = 256;  // In chunks.
constexpr size_t kLongestFilePause = 64;
// A stack, and the usual size of a worker and its chunks.
constexpr size_t kBytesPerJob = Thread::kStackBytes + (size_t{16} << 20);

}  // namespace

DispatchPolicy::DispatchPolicy(const RunOptions& options)
    : has_fixed_chunk_size_(options.chunk_bytes != 0),
      chunk_bytes_(has_fixed_chunk_size_ ? options.chunk_bytes : kDefaultChunkBytes),
      jobs_(options.jobs) {}

size_t DispatchPolicy::most_jobs() { return jobs_ != 0 ? jobs_ : jobs_ = usable_cpu_count(); }

bool DispatchPolicy::do_threads_pay(uint64_t bytes_read) {
    if (has_fixed_chunk_size_) return true;
    // Some programs come here for each record, which is too often to read the clock.
    constexpr uint64_t kBytesPerReading = size_t{16} << 10;
    if (bytes_read >= next_reading_at_) {
        next_reading_at_ = bytes_read + kBytesPerReading;
        yield_.take_reading({std::chrono::steady_clock::now().time_since_epoch(), bytes_read});
    }
    return favours_threads();
}

// A file's first records, where header rules apply, are always serial. A pipe must first show that it is long.
void DispatchPolicy::start_file(bool is_pipe) {
    pause_bytes_ = chunk_bytes_;
    resume_offset_ = is_pipe ? kFewestChunks * chunk_bytes_ : 1;
}

bool DispatchPolicy::is_due(const Position& at, bool can_use_workers) {
    // The meter is asked first, so that it also counts the pauses that dropped chunks cause.
    if (is_resting(at.bytes, can_use_workers) || at.file_bytes < resume_offset_) return false;
    if (chunks_left_in_file(at) < kFewestChunks) return false;
    // Of very long records, the chunks under way would hold too few to keep the jobs busy.
    const uint64_t record_bytes = at.file_bytes / static_cast<uint64_t>(std::max<int64_t>(at.file_records, 1));
    return most_jobs() == 1 || has_fixed_chunk_size_ || record_bytes <= jobs_ * chunk_bytes_;
}

bool DispatchPolicy::are_files_due(uint64_t bytes_read, bool can_use_workers) {
    if (files_to_pass_ > 0) --files_to_pass_;
    return jobs_ != 1 && files_to_pass_ == 0 && !is_resting(bytes_read, can_use_workers);
}

// A compressed file that has outgrown the guess is taken to go on for as long again.
uint64_t DispatchPolicy::chunks_left_in_file(const Position& at) const {
    if (!at.file_size) return ~uint64_t{0};
    const uint64_t end = at.is_compressed ? std::max(*at.file_size * kExpansion, 2 * at.file_bytes) : *at.file_size;
    return (end - std::min(end, at.file_bytes)) / chunk_bytes_;
}

// A thread that would get no chunk is not started.
size_t DispatchPolicy::choose_jobs(uint64_t chunks, const Position& at, const Tables& tables) {
    if (most_jobs() == 1) resume_offset_ = ~uint64_t{0};
    if (jobs_ == 1 || (!is_measuring_ && are_tables_filling(at, tables))) return 0;
    chunks_expected_ = chunks;
    const size_t jobs = affordable_threads(std::min<uint64_t>(jobs_, chunks), kBytesPerJob);
    if (jobs <= 1) pause(at.file_bytes, false);
    is_measuring_ |= jobs > 1;
    return jobs > 1 ? jobs : 0;
}

// Only the committer can add a key, so workers are not started while most records bring a new one. If that goes on
// until the tables outgrow the cache, the YieldMeter decides instead.
bool DispatchPolicy::are_tables_filling(const Position& at, const Tables& tables) {
    constexpr int64_t kFewestRecords = 64;
    constexpr size_t kManyElements = size_t{1} << 15;
    if (!tables.elements || has_fixed_chunk_size_) return false;
    const int64_t records = at.records - records_seen_;
    if (records < kFewestRecords && at.bytes < kFewestChunks * chunk_bytes_) return true;
    records_seen_ += records;
    // New keys cost less with ShardedSums, so three records in four may bring one, rather than two.
    const bool has_shards = tables.shardable > 0;
    const size_t tolerated = static_cast<size_t>(records) * (has_shards ? 3 : 2) / 4;
    if (*tables.elements <= std::exchange(elements_seen_, *tables.elements) + tolerated) return false;
    is_measuring_ = *tables.elements > (has_shards ? 4 : 1) * kManyElements;
    if (is_measuring_) yield_.begin_without_threads(jobs_);
    return true;
}

void DispatchPolicy::note_chunk(size_t bytes, YieldMeter::Seconds serial_work) {
    chunks_done_ += 1 + bytes / (2 * chunk_bytes_);
    yield_.note_serial_work(serial_work);
}

// Where most keys are new, workers only add to the committer's load.
void DispatchPolicy::note_full_tables() {
    chunks_done_ = 0;
    pause_bytes_ = kLongestPause * chunk_bytes_;
}

void DispatchPolicy::pause(uint64_t file_bytes, bool was_across_files) {
    const bool has_gone_well = std::exchange(chunks_done_, 0) >= kFewestChunks * std::max<size_t>(jobs_, 1);
    pause_bytes_ = has_gone_well ? chunk_bytes_ : std::min(pause_bytes_ * 2, kLongestPause * chunk_bytes_);
    resume_offset_ = file_bytes + pause_bytes_;
    if (was_across_files)
        files_to_pass_ = pause_files_ = has_gone_well ? 0 : std::min(2 * pause_files_ + 1, kLongestFilePause);
}

}  // namespace jitawk
