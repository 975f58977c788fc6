#include "runtime/parallel/log_writer.h"

namespace jitawk {

void LogWriter::grow() { entries_.reserve(std::max<size_t>(2 * entry_count_, 1024)); }

// The entries are copied in one sweep: writing them one by one to memory that the committer's core
// has read would wait for that core again and again.
void LogWriter::finish(VariableLog& log) {
    flush();
    log.new_keys = std::exchange(new_keys_, {});
    if (log.storage.capacity() < entry_count_) log.storage.reserve(entries_.capacity());
    log.entries = {log.storage.data(), entry_count_};
    std::copy_n(entries_.data(), entry_count_, log.entries.begin());
    earlier_entries_ += std::exchange(entry_count_, 0);
}

void LogWriter::flush() {
    const std::span<Pending> batch(batch_.data(), std::exchange(batch_size_, 0));
    constexpr size_t kCellsInCache = 8192;
    if (cells_.size() > kCellsInCache) {
        for (const Pending& pending : batch) __builtin_prefetch(cells_.likely_entry(pending.hash));
    }
    for (const Pending& pending : batch) {
        HashTable::Entry* cell = cells_.find(pending.key, pending.hash);
        if (cell == nullptr) [[unlikely]] {
            cell = &cells_.insert(heap_, pending.key, pending.hash);
            new_keys_.push_back(cell->key);
        }
        append(cell->value.payload, pending.entry.for_cell(static_cast<uint64_t>(cell - cells_.entries().data())));
    }
}

}  // namespace jitawk
