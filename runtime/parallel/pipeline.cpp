#include "runtime/parallel/pipeline.h"

namespace jitawk {

Pipeline::Pipeline(Context& context, std::unique_ptr<ChunkSupply> supply, const LogModes* modes, size_t jobs)
    : context_(context),
      supply_(std::move(supply)),
      modes_(modes),
      ring_(3 * jobs),
      spare_memory_(jobs),
      counted_records_{context.record_number, context.file_record_number} {
    context.regex_cache.free_leftovers();
    if (modes != nullptr) workers_.resize(jobs);
    // Each thread makes its own worker, so that the allocator keeps their memory apart. They read
    // the serial state, which must not change until all have.
    const auto make_worker = [this](size_t thread) {
        if (!workers_.empty()) workers_[thread] = std::make_unique<Worker>(context_, *modes_, first_abandoned_);
        const std::lock_guard lock(mutex_);
        ++ready_threads_;
        changed_.notify_all();
    };
    size_t started = 1;
    for (size_t thread = 1; thread < jobs; ++thread) {
        const auto work_on_thread = [=, this] {
            make_worker(thread);
            work_until_exhausted(thread);
        };
        if (threads_.emplace_back(work_on_thread).is_running()) ++started;
    }
    make_worker(0);
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return ready_threads_ == started; });
}

Pipeline::~Pipeline() {
    {
        const std::lock_guard lock(mutex_);
        is_exhausted_ = true;
        first_abandoned_ = 0;
        changed_.notify_all();
    }
    threads_.clear();
    for (const std::unique_ptr<Worker>& worker : workers_) {
        if (worker) worker->leave_regexes_to(context_.regex_cache);
    }
    Buffer unused;
    if (used_of_front_ > 0) unused.append(slot_for(head_++).chunk.text().substr(used_of_front_));
    for (; head_ < claimed_ && supply_->needs_text(); ++head_) unused.append(slot_for(head_).chunk.text());
    supply_->give_back(std::move(unused));
}

void Pipeline::work_on_shards(size_t thread) const {
    if (modes_ == nullptr) return;
    for (const LogMode& mode : modes_->of) {
        if (mode.shards) mode.shards->work_on(thread);
    }
}

void Pipeline::work_until_exhausted(size_t thread) {
    const char* stack_limit = static_cast<const char*>(__builtin_frame_address(0)) - Thread::kStackBytes / 2;
    std::unique_lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [&] { return is_exhausted_ || may_claim(); });
        if (is_exhausted_) return;
        work_on_one(thread, stack_limit, lock);
    }
}

Pipeline::Slot* Pipeline::claim(Memory memory) {
    // A read takes less time than going to sleep and waking.
    std::unique_lock lock(claim_mutex_, std::defer_lock);
    const auto patience = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
    while (!lock.try_lock() && std::chrono::steady_clock::now() < patience) {}
    if (!lock) lock.lock();
    Slot& slot = slot_for(claimed_);
    slot.chunk.number = claimed_;
    slot.chunk.bytes = std::move(memory.bytes);
    slot.chunk.ends = std::move(memory.ends);
    is_supply_dry_ = is_supply_dry_ || !supply_->claim(slot.chunk);
    if (is_supply_dry_) return nullptr;
    ++claimed_;
    return &slot;
}

// Waits for the earlier chunks to be counted, which happens before they are run.
RecordCounts Pipeline::count_records(const Chunk& chunk) {
    if (workers_.empty() || !context_.program.image.worker_counts_records) return {};
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return counted_ == chunk.number; });
    ++counted_;
    changed_.notify_all();
    if (chunk.file && chunk.part == 0) counted_records_.in_file = 0;
    const auto count = static_cast<int64_t>(chunk.record_count);
    return std::exchange(counted_records_, {counted_records_.all + count, counted_records_.in_file + count});
}

void Pipeline::prepare(Chunk& chunk, size_t thread, const char* stack_limit) {
    supply_->load(chunk);
    const RecordCounts records_before = count_records(chunk);
    chunk.worker = thread;
    if (chunk.is_usable) chunk.size = chunk.text().size();
    chunk.is_usable =
        chunk.is_usable && (workers_.empty() || workers_[thread]->run(chunk, records_before, stack_limit));
}

void Pipeline::work_on_one(size_t thread, const char* stack_limit, std::unique_lock<std::mutex>& lock) {
    ++reserved_;
    Memory memory;
    if (std::vector<Memory>& spare = spare_memory_[thread]; !spare.empty()) {
        memory = std::move(spare.back());
        spare.pop_back();
    }
    lock.unlock();
    work_on_shards(thread);
    Slot* slot = claim(std::move(memory));
    if (slot != nullptr) prepare(slot->chunk, thread, stack_limit);
    lock.lock();
    if (slot == nullptr) --reserved_;
    if (slot != nullptr) slot->is_ready = true;
    if (slot != nullptr && !keeps_text()) recycle(slot->chunk);
    if (slot != nullptr && !slot->chunk.is_usable)
        first_abandoned_ = std::min(first_abandoned_.load(), slot->chunk.number);
    is_exhausted_ |= slot == nullptr || !slot->chunk.is_usable;
    changed_.notify_all();
}

// A thread gets its own memory back, which is likely to be in its cache still.
void Pipeline::recycle(Chunk& chunk) {
    spare_memory_[chunk.worker].push_back({std::move(chunk.bytes), std::move(chunk.ends)});
}

Chunk* Pipeline::front() {
    std::unique_lock lock(mutex_);
    Slot& slot = slot_for(head_);
    while (!slot.is_ready) {
        if (is_exhausted_ && reserved_ == head_) return nullptr;
        // With no rules to run, the main thread reads only when no other thread is about to.
        if (may_claim() && (!workers_.empty() || reserved_ == head_)) {
            work_on_one(0, context_.stack_limit, lock);
        } else {
            changed_.wait(lock);
        }
    }
    return slot.chunk.is_usable ? &slot.chunk : nullptr;
}

void Pipeline::pop(size_t size) {
    Slot& slot = slot_for(head_);
    if (size < slot.chunk.size) {
        used_of_front_ = size;
        context_.input.reader.skip(size,
                                   context_.conversions.scanner.count_byte(slot.chunk.text().substr(0, size), '\n'));
        return;
    }
    context_.input.reader.skip(slot.chunk.size, slot.chunk.line_count);
    const std::lock_guard lock(mutex_);
    if (keeps_text()) recycle(slot.chunk);
    slot.chunk.file.reset();
    slot.is_ready = false;
    ++head_;
    // Waking a thread is costly, so it waits until there is room for several chunks.
    if (reserved_ - head_ <= ring_.size() / 2) changed_.notify_all();
}

}  // namespace jitawk
