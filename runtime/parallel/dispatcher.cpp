#include "runtime/parallel/dispatcher.h"

#include <fcntl.h>

#include "runtime/ops/records.h"
#include "runtime/parallel/committer.h"
#include "runtime/parallel/cpu_count.h"

namespace jitawk {
namespace {

// A chunk and its output fit a core's L2 cache.
constexpr size_t kDefaultChunkBytes = size_t{256} << 10;
// Starting threads for fewer chunks than this does not pay.
constexpr uint64_t kFewestChunks = 4;
constexpr uint64_t kChunksToForecast = 16;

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

bool Dispatcher::is_due() {
    const OpenedInput& file = context_.input.file();
    const uint64_t offset = context_.input.reader.offset();
    if (offset < resume_offset_ || !context_.record_separator.is_indexed() || context_.program.image.reads_terminator)
        return false;
    if (file.size && !file.is_compressed && *file.size < offset + kFewestChunks * chunk_bytes_) return false;
    if (!file.size) {
        // A larger pipe means fewer switches between the two processes.
        fcntl(file.file->descriptor(), F_SETPIPE_SZ, 1 << 20);
        context_.program.executor.expect_input(offset);
    }
    if (jobs_ == 0) jobs_ = usable_cpu_count();
    if (jobs_ == 1) resume_offset_ = ~uint64_t{0};
    return jobs_ > 1;
}

bool Dispatcher::take_turn() {
    if (read_ahead_) return next_window();
    if (!is_due()) return false;
    if (context_.program.image.worker_unit != kNoUnit) {
        run_workers();
        return false;
    }
    read_ahead_ = std::make_unique<Pipeline>(context_, Pipeline::Work::ReadOnly, 2, chunk_bytes_);
    chunks_read_ahead_ = 0;
    return next_window();
}

void Dispatcher::run_workers() {
    Statistics& statistics = context_.statistics;
    uint64_t chunks_done = 0;
    {
        Pipeline pipeline(context_, Pipeline::Work::RunRules, jobs_, chunk_bytes_);
        Committer committer(context_, jobs_);
        while (const Chunk* chunk = pipeline.front()) {
            const auto start = std::chrono::steady_clock::now();
            if (!committer.commit(*chunk)) break;
            statistics.commit_time += std::chrono::steady_clock::now() - start;
            statistics.parallel_records += chunk->record_count;
            // Where most keys are new, workers only add to the committer's load.
            const bool is_full = chunk->is_worker_full;
            chunks_done = is_full ? 0 : chunks_done + 1;
            pipeline.pop(chunk->size);
            context_.input.show_progress();
            if (chunks_done == kChunksToForecast) forecast(chunks_done);
            if (is_full) break;
        }
    }
    pause(chunks_done);
}

void Dispatcher::forecast(uint64_t chunks_done) {
    const auto left = static_cast<double>(context_.input.file().size.value_or(0)) -
                      static_cast<double>(context_.input.reader.offset());
    if (left > 0)
        context_.program.executor.expect_parallel_work(left / static_cast<double>(chunks_done * chunk_bytes_));
}

bool Dispatcher::next_window() {
    do {
        if (current_ != nullptr) {
            context_.record.detach();
            read_ahead_->pop(current_->size);
            ++chunks_read_ahead_;
            context_.input.show_progress();
        }
        current_ = read_ahead_->front();
        if (current_ == nullptr) {
            stop_reading_ahead();
            return false;
        }
        context_.input.reader.window = current_->window();
    } while (!ops::next_buffered_record(context_));
    return true;
}

void Dispatcher::stop_reading_ahead() {
    context_.record.detach();
    if (current_ != nullptr) read_ahead_->pop(context_.input.reader.window.position - current_->begin);
    current_ = nullptr;
    read_ahead_.reset();
    pause(chunks_read_ahead_);
}

void Dispatcher::pause(uint64_t chunks_done) {
    constexpr uint64_t kLongestPause = 256;
    pause_bytes_ =
        chunks_done >= kFewestChunks * jobs_ ? chunk_bytes_ : std::min(pause_bytes_ * 2, kLongestPause * chunk_bytes_);
    resume_offset_ = context_.input.reader.offset() + pause_bytes_;
}

}  // namespace jitawk
