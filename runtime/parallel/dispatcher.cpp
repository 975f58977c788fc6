#include "runtime/parallel/dispatcher.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "runtime/io/compression.h"
#include "runtime/ops/records.h"
#include "runtime/parallel/committer.h"
#include "runtime/parallel/operand_supply.h"

namespace jitawk {
namespace {

// The work in the leading regular files, in bytes, counted up to `enough`; opening one counts as a page. A lone
// compressed file gives zero, since threads share it better once it is open, through take_turn().
uint64_t estimate_bytes(std::span<const FileOperand> files, uint64_t enough) {
    constexpr uint64_t kBytesPerFile = 4096;
    uint64_t bytes = 0;
    for (const FileOperand& file : files) {
        struct stat status{};
        if (bytes >= enough || stat(file.name.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) break;
        const bool is_compressed = compression_by_name(file.name) != nullptr;
        if (is_compressed && files.size() == 1) break;
        bytes +=
            static_cast<uint64_t>(status.st_size) * (is_compressed ? DispatchPolicy::kExpansion : 1) + kBytesPerFile;
    }
    return bytes;
}

}  // namespace

DispatchPolicy::Position Dispatcher::position() const {
    const MainInput& input = context_.input;
    return {input.bytes_read(),          context_.records_read(), input.reader.offset(),
            context_.file_record_number, input.file().size,       input.file().is_compressed};
}

DispatchPolicy::Tables Dispatcher::tables() const {
    DispatchPolicy::Tables tables;
    for (const LoggedVariable& variable : context_.program.image.logged) {
        const Array* array = context_.globals.array_at(variable.slot);
        if (array != nullptr) tables.elements = tables.elements.value_or(0) + array->size();
        if (suits_shards(context_, variable)) ++tables.shardable;
    }
    return tables;
}

// Not if END would see assigned fields of a worker's record (the last, when trailing lines are skipped), since only its
// text comes back. Nor if getline takes CSV records in groups, since CSV cannot be cut between groups.
bool Dispatcher::can_use_workers() const {
    const ProgramImage& image = context_.program.image;
    if (image.end_sees_changed_fields && context_.options.has_column_names()) return false;
    return image.worker_unit != kNoUnit && (image.worker_group == 1 || !context_.options.csv);
}

bool Dispatcher::take_turn() {
    if (read_ahead_) return next_window();
    if (!can_cut_records()) return false;
    const DispatchPolicy::Position at = position();
    if (!policy_.is_due(at, can_use_workers())) return false;
    // A larger pipe means fewer switches between the two processes.
    if (!at.file_size) fcntl(context_.input.file().file->descriptor(), F_SETPIPE_SZ, 1 << 20);
    const size_t jobs = policy_.choose_jobs(policy_.chunks_left_in_file(at), at, tables());
    return jobs > 0 && share(make_chunk_supply(context_, cutting(), policy_.chunk_bytes()), jobs);
}

bool Dispatcher::take_files() {
    constexpr size_t kFilesLookedAt = 256;
    constexpr size_t kMostFilesAtOnce = 4096;
    if (!policy_.are_files_due(context_.input.bytes_read(), can_use_workers())) return false;
    if (uses_workers() && context_.program.image.end_sees_changed_fields) return false;
    std::vector<FileOperand> files = context_.input.plain_files_ahead(kFilesLookedAt);
    const size_t chunk_bytes = policy_.chunk_bytes();
    const auto count_chunks = [&](uint64_t enough) {
        return estimate_bytes(files, enough * chunk_bytes) / chunk_bytes;
    };
    size_t jobs = 0;
    if (!files.empty() && context_.input.is_next(files[0]) && can_cut_records() &&
        count_chunks(DispatchPolicy::kFewestChunks) >= DispatchPolicy::kFewestChunks) {
        files = context_.input.plain_files_ahead(kMostFilesAtOnce);
        jobs = policy_.choose_jobs(count_chunks(policy_.most_jobs()), position(), tables());
    }
    is_across_files_ = true;
    if (jobs > 0)
        return share(make_operand_supply(context_, std::move(files), cutting(), chunk_bytes, !uses_workers()), jobs);
    pause();
    return false;
}

bool Dispatcher::share(std::unique_ptr<ChunkSupply> supply, size_t jobs) {
    if (uses_workers()) {
        const auto start = std::chrono::steady_clock::now();
        run_workers(std::move(supply), jobs);
        context_.serial->statistics.parallel_time += std::chrono::steady_clock::now() - start;
        return false;
    }
    // One reader keeps ahead of the rules. More help only across files, where each must be opened or decompressed.
    constexpr size_t kMostReaders = 4;
    read_ahead_ = std::make_unique<Pipeline>(context_, std::move(supply), nullptr,
                                             is_across_files_ ? std::min(jobs, kMostReaders) : 2);
    return next_window();
}

void Dispatcher::run_workers(std::unique_ptr<ChunkSupply> supply, size_t jobs) {
    const LogModes modes = choose_log_modes(context_, jobs, has_met_mixed_order_);
    {
        Pipeline pipeline(context_, std::move(supply), &modes, jobs);
        commit_chunks(pipeline, modes, jobs);
    }
    const auto start = std::chrono::steady_clock::now();
    for (const LogMode& mode : modes.of) {
        if (mode.shards) mode.shards->finish();
    }
    context_.serial->statistics.commit_time += std::chrono::steady_clock::now() - start;
    pause();
}

void Dispatcher::commit_chunks(Pipeline& pipeline, const LogModes& modes, size_t jobs) {
    Statistics& statistics = context_.serial->statistics;
    Committer committer(context_, modes, jobs);
    const size_t shardable = tables().shardable;
    // Shards hold their new keys until the workers stop, so this bounds that memory.
    constexpr size_t kMostNewKeys = size_t{1} << 20;
    const auto has_many_new_keys = [](const LogMode& mode) {
        return mode.shards && mode.shards->new_key_count() > kMostNewKeys;
    };
    while (Chunk* chunk = pipeline.front()) {
        const auto start = std::chrono::steady_clock::now();
        if (!committer.can_commit(*chunk) || !pipeline.accept_front()) break;
        committer.commit(*chunk);
        const auto commit_time = std::chrono::steady_clock::now() - start;
        statistics.commit_time += commit_time;
        policy_.note_chunk(chunk->size, commit_time);
        statistics.parallel_records += chunk->record_count;
        const bool is_full = chunk->is_worker_full || std::ranges::any_of(modes.of, has_many_new_keys);
        if (is_full) policy_.note_full_tables();
        pipeline.pop(chunk->size);
        context_.input.report_progress();
        if (is_full || !do_threads_pay()) break;
        // The number of jobs and the sharded arrays are fixed when threads start, so changing either takes a restart.
        if ((!is_across_files_ && policy_.wants_more_jobs(position())) || tables().shardable > shardable)
            return policy_.note_restart();
    }
}

bool Dispatcher::next_window() {
    do {
        if (current_ != nullptr) {
            context_.record.detach();
            policy_.note_chunk(0, {});
            read_ahead_->pop(current_->size);
            context_.input.report_progress();
        }
        // Reading ahead goes on while workers are possible but do not pay, or are impossible and it does pay.
        current_ = do_threads_pay() != can_use_workers() ? read_ahead_->front() : nullptr;
        if (current_ == nullptr || context_.format->count_regular(current_->window()) < current_->record_count ||
            !read_ahead_->accept_front()) {
            current_ = nullptr;
            stop_reading_ahead();
            return false;
        }
        context_.input.reader.replace_window(current_->window());
    } while (!ops::next_buffered_record(context_));
    return true;
}

void Dispatcher::stop_reading_ahead() {
    context_.record.detach();
    if (current_ != nullptr) read_ahead_->pop(context_.input.reader.window.position - current_->begin);
    current_ = nullptr;
    read_ahead_.reset();
    pause();
}

}  // namespace jitawk
