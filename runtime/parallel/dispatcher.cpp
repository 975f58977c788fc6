#include "runtime/parallel/dispatcher.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "runtime/io/compression.h"
#include "runtime/ops/records.h"
#include "runtime/parallel/committer.h"
#include "runtime/parallel/operand_supply.h"
#include "runtime/support/cpu_count.h"

namespace jitawk {
namespace {

// A chunk and its output fit a core's L2 cache.
constexpr size_t kDefaultChunkBytes = size_t{256} << 10;
// Starting threads for fewer chunks than this does not pay.
constexpr uint64_t kFewestChunks = 4;
constexpr uint64_t kLongestPause = 256;  // In chunks.
// A stack, and the usual size of a worker and its chunks.
constexpr size_t kBytesPerJob = Thread::kStackBytes + (size_t{16} << 20);

constexpr uint64_t kExpansion = 4;  // Of a compressed file, as a guess.
constexpr size_t kLongestFilePause = 64;
constexpr size_t kMostFilesAtOnce = 4096;
// A worker's shard has no bound but this.
constexpr size_t kMostNewKeys = size_t{1} << 20;

// Empty if workers would update no array.
std::optional<size_t> count_logged_elements(Context& context) {
    std::optional<size_t> count;
    for (const LoggedVariable& variable : context.program.image.logged) {
        const Array* array = context.globals.array_at(variable.slot);
        if (array != nullptr) count = count.value_or(0) + array->size();
    }
    return count;
}

// Opening a file costs about as much as reading a page. It stops counting at `enough`. One compressed file does
// better on its own.
uint64_t estimate_bytes(std::span<const FileOperand> files, uint64_t enough) {
    constexpr uint64_t kBytesPerFile = 4096;
    uint64_t bytes = 0;
    for (const FileOperand& file : files) {
        struct stat status{};
        if (bytes >= enough || stat(file.name.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) break;
        const bool is_compressed = compression_by_name(file.name) != nullptr;
        if (is_compressed && files.size() == 1) break;
        bytes += static_cast<uint64_t>(status.st_size) * (is_compressed ? kExpansion : 1) + kBytesPerFile;
    }
    return bytes;
}

}  // namespace

Dispatcher::Dispatcher(Context& context)
    : context_(context),
      chunk_bytes_(context.options.chunk_bytes != 0 ? context.options.chunk_bytes : kDefaultChunkBytes),
      jobs_(context.options.jobs) {}

// A file's first records, where header rules apply, are always serial.
void Dispatcher::start_file() {
    pause_bytes_ = chunk_bytes_;
    resume_offset_ = context_.input.file().size ? 1 : kFewestChunks * chunk_bytes_;
}

// Workers cannot tell where a group of CSV records ends. Where lines may be passed over, a worker's record may be the
// last of all, and only its text comes back.
bool Dispatcher::has_workers() const {
    const ProgramImage& image = context_.program.image;
    if (image.end_sees_changed_fields && context_.options.may_pass_over_lines()) return false;
    return image.worker_unit != kNoUnit && (image.worker_group == 1 || !context_.options.csv);
}

bool Dispatcher::can_cut_records() const {
    return context_.record_separator.is_indexed() && !context_.program.image.reads_terminator;
}

// A compressed file that has outgrown the guess is taken to go on for as long again.
uint64_t Dispatcher::chunks_left_in_file() const {
    const OpenedInput& file = context_.input.file();
    if (!file.size) return ~uint64_t{0};
    const uint64_t offset = context_.input.reader.offset();
    const uint64_t end = file.is_compressed ? std::max(*file.size * kExpansion, 2 * offset) : *file.size;
    return (end - std::min(end, offset)) / chunk_bytes_;
}

// A thread that would get no chunk is not started.
size_t Dispatcher::count_jobs(uint64_t chunks) {
    if (!can_cut_records()) return 0;
    if (jobs_ == 0) jobs_ = usable_cpu_count();
    if (jobs_ == 1) resume_offset_ = ~uint64_t{0};
    if (jobs_ == 1 || (!is_measuring_ && are_tables_filling())) return 0;
    chunks_expected_ = chunks;
    const size_t jobs = affordable_threads(std::min<uint64_t>(jobs_, chunks), kBytesPerJob);
    if (jobs > 1) return jobs;
    pause();
    return 0;
}

bool Dispatcher::is_due() {
    const OpenedInput& file = context_.input.file();
    const uint64_t offset = context_.input.reader.offset();
    // The meter also counts the pauses that dropped chunks cause.
    if ((is_measuring_ && !do_threads_pay() && !has_workers()) || offset < resume_offset_) return false;
    if (!can_cut_records()) return false;
    if (chunks_left_in_file() < kFewestChunks) return false;
    // A larger pipe means fewer switches between the two processes.
    if (!file.size) fcntl(file.file->descriptor(), F_SETPIPE_SZ, 1 << 20);
    if (jobs_ == 0) jobs_ = usable_cpu_count();
    return jobs_ == 1 || !are_records_long();
}

// The ring would then hold too few of them to keep the jobs busy.
bool Dispatcher::are_records_long() const {
    const auto records = static_cast<uint64_t>(std::max<int64_t>(context_.file_record_number, 1));
    return context_.options.chunk_bytes == 0 && context_.input.reader.offset() / records > jobs_ * chunk_bytes_;
}

// Only the committer can add a key, so workers wait while most records bring a new one. If that goes on until the
// tables outgrow the cache, threads must first show that they pay.
bool Dispatcher::are_tables_filling() {
    constexpr int64_t kFewestRecords = 64;
    constexpr size_t kManyElements = size_t{1} << 15;
    const std::optional<size_t> elements = count_logged_elements(context_);
    if (!elements || context_.options.chunk_bytes != 0) return false;
    const int64_t records = context_.records_read() - records_seen_;
    if (records < kFewestRecords && context_.input.bytes_read() < kFewestChunks * chunk_bytes_) return true;
    records_seen_ += records;
    // Shards take new keys better.
    const bool has_shards = count_shardable() > 0;
    const size_t tolerated = static_cast<size_t>(records) * (has_shards ? 3 : 2) / 4;
    if (*elements <= std::exchange(elements_seen_, *elements) + tolerated) return false;
    is_measuring_ = *elements > (has_shards ? 4 : 1) * kManyElements;
    if (is_measuring_) yield_.begin_without_threads(jobs_);
    return true;
}

// A chunk size that was asked for is an experiment, which the clock must not disturb.
bool Dispatcher::do_threads_pay() {
    if (context_.options.chunk_bytes != 0) return true;
    // Some programs come here for each record.
    constexpr uint64_t kBytesPerReading = size_t{16} << 10;
    if (const uint64_t bytes = context_.input.bytes_read(); bytes >= next_reading_at_) {
        next_reading_at_ = bytes + kBytesPerReading;
        yield_.take_reading({std::chrono::steady_clock::now().time_since_epoch(), bytes});
    }
    return yield_.uses_threads();
}

bool Dispatcher::take_turn() {
    if (read_ahead_) return next_window();
    const size_t jobs = is_due() ? count_jobs(chunks_left_in_file()) : 0;
    return jobs > 0 && share(make_chunk_supply(context_, cutting(), chunk_bytes_), jobs);
}

bool Dispatcher::take_files() {
    if (jobs_ == 1) return false;
    if (files_to_pass_ > 0) --files_to_pass_;
    if (files_to_pass_ > 0 || (is_measuring_ && !do_threads_pay() && !has_workers())) return false;
    if (uses_workers() && context_.program.image.end_sees_changed_fields) return false;
    constexpr size_t kFilesLookedAt = 256;
    std::vector<FileOperand> files = context_.input.plain_files_ahead(kFilesLookedAt);
    const auto count_chunks = [&](uint64_t enough) {
        return estimate_bytes(files, enough * chunk_bytes_) / chunk_bytes_;
    };
    size_t jobs = 0;
    if (!files.empty() && context_.input.is_next(files[0]) && count_chunks(kFewestChunks) >= kFewestChunks) {
        files = context_.input.plain_files_ahead(kMostFilesAtOnce);
        jobs = count_jobs(count_chunks(jobs_ != 0 ? jobs_ : usable_cpu_count()));
    }
    is_across_files_ = true;
    if (jobs == 0) {
        pause();
        return false;
    }
    return share(make_operand_supply(context_, std::move(files), cutting(), chunk_bytes_, !uses_workers()), jobs);
}

bool Dispatcher::share(std::unique_ptr<ChunkSupply> supply, size_t jobs) {
    is_measuring_ = true;
    if (uses_workers()) {
        const auto start = std::chrono::steady_clock::now();
        run_workers(std::move(supply), jobs);
        context_.serial->statistics.parallel_time += std::chrono::steady_clock::now() - start;
        return false;
    }
    // One thread outruns the rules, unless it must open or decompress.
    constexpr size_t kMostReaders = 4;
    read_ahead_ = std::make_unique<Pipeline>(context_, std::move(supply), nullptr,
                                             is_across_files_ ? std::min(jobs, kMostReaders) : 2);
    return next_window();
}

size_t Dispatcher::count_shardable() const {
    return static_cast<size_t>(
        std::ranges::count_if(context_.program.image.logged,
                              [&](const LoggedVariable& variable) { return suits_shards(context_, variable); }));
}

void Dispatcher::run_workers(std::unique_ptr<ChunkSupply> supply, size_t jobs) {
    const LogModes modes = choose_log_modes(context_, jobs, has_met_mixed_order_);
    bool starts_again = false;
    {
        Pipeline pipeline(context_, std::move(supply), &modes, jobs);
        starts_again = commit_chunks(pipeline, modes, jobs);
    }
    const auto start = std::chrono::steady_clock::now();
    for (const LogMode& mode : modes.of) {
        if (mode.shards) mode.shards->finish();
    }
    context_.serial->statistics.commit_time += std::chrono::steady_clock::now() - start;
    if (starts_again) chunks_done_ = kFewestChunks * jobs_;
    pause();
}

// Returns true if it stops only to start again: with shards for a table that has grown, or with more jobs for a
// compressed file that is longer than it seemed.
bool Dispatcher::commit_chunks(Pipeline& pipeline, const LogModes& modes, size_t jobs) {
    Statistics& statistics = context_.serial->statistics;
    Committer committer(context_, modes, jobs);
    const size_t shardable = count_shardable();
    const auto has_many_new_keys = [](const LogMode& mode) {
        return mode.shards && mode.shards->new_key_count() > kMostNewKeys;
    };
    while (Chunk* chunk = pipeline.front()) {
        const auto start = std::chrono::steady_clock::now();
        if (!committer.can_commit(*chunk) || !pipeline.accept_front()) break;
        committer.commit(*chunk);
        const auto commit_time = std::chrono::steady_clock::now() - start;
        statistics.commit_time += commit_time;
        yield_.note_serial_work(commit_time);
        statistics.parallel_records += chunk->record_count;
        // Where most keys are new, workers only add to the committer's load.
        const bool is_full = chunk->is_worker_full || std::ranges::any_of(modes.of, has_many_new_keys);
        chunks_done_ = is_full ? 0 : chunks_done_ + 1 + chunk->size / (2 * chunk_bytes_);
        if (is_full) pause_bytes_ = kLongestPause * chunk_bytes_;
        pipeline.pop(chunk->size);
        context_.input.report_progress();
        if (is_full || !do_threads_pay()) break;
        const bool wants_more_jobs =
            !is_across_files_ && chunks_expected_ < jobs_ && chunks_left_in_file() > 2 * chunks_expected_;
        if (wants_more_jobs || count_shardable() > shardable) return true;
    }
    return false;
}

bool Dispatcher::next_window() {
    do {
        if (current_ != nullptr) {
            context_.record.detach();
            read_ahead_->pop(current_->size);
            ++chunks_done_;
            context_.input.report_progress();
        }
        current_ = is_reading_ahead_wanted() ? read_ahead_->front() : nullptr;
        if (current_ == nullptr || !read_ahead_->accept_front()) {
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

void Dispatcher::pause() {
    const bool has_gone_well = std::exchange(chunks_done_, 0) >= kFewestChunks * std::max<size_t>(jobs_, 1);
    pause_bytes_ = has_gone_well ? chunk_bytes_ : std::min(pause_bytes_ * 2, kLongestPause * chunk_bytes_);
    resume_offset_ = context_.input.reader.offset() + pause_bytes_;
    if (!std::exchange(is_across_files_, false)) return;
    pause_files_ = has_gone_well ? 0 : std::min(2 * pause_files_ + 1, kLongestFilePause);
    files_to_pass_ = pause_files_;
}

}  // namespace jitawk
