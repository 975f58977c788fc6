#include "runtime/parallel/log_writer.h"

#include <cmath>

namespace jitawk {

void LogWriter::end_counting() {
    const auto steps = static_cast<double>(std::exchange(counted_, 0));
    append(last_of_scalar_, LogEntry::make(std::bit_cast<uint64_t>(steps), kCount, Kind::Number));
    is_counting_ = false;
}

void LogWriter::grow() { entries_.reserve(std::max<size_t>(2 * entry_count_, 1024)); }

void LogWriter::start(VariableLog& log) {
    if (shards_ != nullptr) log.sums = shards_->take_empty_batch();
    sums_ = log.sums.get();
    test_count_ = 0;
}

// The entries are copied in one sweep: writing them one by one to memory that the committer's core
// has read would wait for that core again and again.
void LogWriter::finish(VariableLog& log) {
    if (is_counting_) end_counting();
    flush();
    log.new_keys = std::exchange(new_keys_, {});
    if (log.storage.capacity() < entry_count_) log.storage.reserve(entries_.capacity());
    log.entries = {log.storage.data(), entry_count_};
    std::copy_n(entries_.data(), entry_count_, log.entries.begin());
    fixed_entries_ = earlier_entries_ += std::exchange(entry_count_, 0);
}

inline HashTable::Entry& LogWriter::cell_for(Key key, uint32_t hash) {
    if (HashTable::Entry* cell = cells_.find(key, hash)) [[likely]]
        return *cell;
    HashTable::Entry& cell = cells_.insert(heap_, key, hash);
    new_keys_.push_back(cell.key);
    return cell;
}

LogWriter::Cell LogWriter::find_scalar() {
    if (is_counting_) end_counting();
    if (bounds_.empty()) bounds_.push_back(NAN);
    return {last_of_scalar_, 0, bounds_[0]};
}

LogWriter::Cell LogWriter::find_element(Key key) {
    if (batch_size_ > 0) flush();
    HashTable::Entry& cell = cell_for(key, cells_.hash(key));
    while (bounds_.size() < cells_.size()) bounds_.push_back(NAN);
    const auto number = static_cast<uint64_t>(&cell - cells_.entries().data());
    return {cell.value.payload, number, bounds_[number]};
}

uint32_t LogWriter::add_test(Cell cell, LogEntry entry) {
    add(cell, entry);
    cell.last = 0;
    return test_count_++;
}

void LogWriter::add_condition(Guard guard) {
    if (is_counting_) end_counting();
    if (batch_size_ > 0) flush();
    uint64_t last = 0;
    append(last, LogEntry::make(std::bit_cast<uint64_t>(guard), kOnlyIf, Kind::Number));
    fixed_entries_ = last + 1;
}

void LogWriter::flush() {
    const std::span<Pending> batch(batch_.data(), std::exchange(batch_size_, 0));
    constexpr size_t kCellsInCache = 8192;
    if (cells_.size() > kCellsInCache) {
        for (const Pending& pending : batch) __builtin_prefetch(cells_.likely_entry(pending.hash));
    }
    for (const Pending& pending : batch) {
        HashTable::Entry& cell = cell_for(pending.key, pending.hash);
        append(cell.value.payload, pending.entry.for_cell(static_cast<uint64_t>(&cell - cells_.entries().data())));
    }
}

}  // namespace jitawk
