#include "runtime/parallel/dispatch_policy.h"

namespace jitawk {
namespace {

// A chunk and its output fit a core's L2 cache.
constexpr size_t kDefaultChunkBytes = size_t{256} << 10;
constexpr uint64_t kLongestPause = 256;  // In chunks.
constexpr size_t kLongestFilePause = 64;

}  // namespace

DispatchPolicy::DispatchPolicy(const RunOptions& options, size_t plan_count)
    : has_fixed_chunk_size_(options.chunk_bytes != 0),
      chunk_bytes_(has_fixed_chunk_size_ ? options.chunk_bytes : kDefaultChunkBytes),
      plan_count_(plan_count),
      pause_bytes_(chunk_bytes_) {}

// A file's first records, where header rules apply, are serial. A pipe must first show that it is long.
void DispatchPolicy::start_file(bool is_pipe) { first_file_offset_ = is_pipe ? kFewestChunks * chunk_bytes_ : 1; }

bool DispatchPolicy::is_due(const Position& at) const {
    return at.bytes >= resume_at_ && at.file_bytes >= first_file_offset_ && chunks_left_in_file(at) >= kFewestChunks;
}

// The rules for one file often only load a table for the next, so each gets the most hopeful plan first.
bool DispatchPolicy::are_files_due(uint64_t bytes_read) {
    plan_ = failed_plans_ = 0;
    if (files_to_pass_ > 0) --files_to_pass_;
    // After a shift that paid, the pause is only for getting past what ended it, as the end of a file does.
    return files_to_pass_ == 0 && (has_paid_ || bytes_read >= resume_at_);
}

// A compressed file that has outgrown the guess is taken to go on for as long again.
uint64_t DispatchPolicy::chunks_left_in_file(const Position& at) const {
    if (!at.file_size) return ~uint64_t{0};
    const uint64_t end = at.is_compressed ? std::max(*at.file_size * kExpansion, 2 * at.file_bytes) : *at.file_size;
    return (end - std::min(end, at.file_bytes)) / chunk_bytes_;
}

bool DispatchPolicy::are_records_too_long(const Position& at, size_t jobs) const {
    return !has_fixed_chunk_size_ && at.record_bytes() > jobs * chunk_bytes_;
}

// Each shard's share of a chunk should be worth a turn. Beyond that, fewer records are better: a short record's request
// and journal entries take several times its own size, and should stay in the cache.
size_t DispatchPolicy::chunk_bytes_for_shards(const Position& at, size_t shards) const {
    constexpr size_t kRecordsPerShard = 2048;
    if (has_fixed_chunk_size_ || shards == 0 || at.record_bytes() == 0) return chunk_bytes_;
    return std::clamp<size_t>(shards * kRecordsPerShard * at.record_bytes(), chunk_bytes_ / 8,
                              shards <= 16 ? chunk_bytes_ : 2 * chunk_bytes_);
}

// The serial run must get past whatever stopped the threads, which takes a chunk.
void DispatchPolicy::note_shift(uint64_t bytes_read, Yield yield) {
    has_paid_ = yield.end != Yield::End::PlanFailed &&
                yield.bytes >= std::max(kFewestChunks * yield.jobs * chunk_bytes_, yield.copied_bytes);
    resume_at_ = bytes_read;
    if (has_paid_) {
        pause_bytes_ = chunk_bytes_;
        failed_plans_ = 0;
    }
    if (yield.end == Yield::End::Restart && yield.bytes >= yield.copied_bytes) return;
    if (!has_paid_) {
        plan_ = (plan_ + 1) % plan_count_;
        if (++failed_plans_ < plan_count_) return;
        failed_plans_ = 0;
        pause_bytes_ = std::min(pause_bytes_ * 2, kLongestPause * chunk_bytes_);
    }
    resume_at_ += has_paid_ ? pause_bytes_ : std::max(pause_bytes_, 4 * yield.copied_bytes);
}

void DispatchPolicy::note_files(bool have_suited) {
    files_to_pass_ = pause_files_ = have_suited ? 0 : std::min(2 * pause_files_ + 1, kLongestFilePause);
}

}  // namespace jitawk
