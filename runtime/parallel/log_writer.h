#pragma once

#include "runtime/parallel/chunk.h"
#include "runtime/parallel/log_mode.h"
#include "runtime/value/hash_table.h"

namespace jitawk {

// Writes one worker's log of one variable.
//
// Nothing reads the variable meanwhile, so keys can wait in a batch and be looked up together,
// with their cache misses overlapping.
class alignas(kCacheLine) LogWriter {
public:
    LogWriter(Heap& heap, const LogMode& mode)
        : skipped_test(mode.skipped_test), heap_(heap), shards_(mode.shards.get()), cells_(heap.hash_seed()) {}
    LogWriter(const LogWriter&) = delete;
    LogWriter& operator=(const LogWriter&) = delete;
    ~LogWriter() { cells_.clear(heap_); }

    void start(VariableLog& log);
    // Hands over what was added since start().
    void finish(VariableLog& log);

    // For a scalar. A run of counting makes one entry, when it ends.
    void count(int64_t steps) {
        counted_ += steps;
        is_counting_ = true;
    }
    void add(LogEntry entry) {
        if (is_counting_) end_counting();
        append(last_of_scalar_, entry);
    }
    void add(Key key, LogEntry entry) {
        if (sums_ != nullptr) return sums_->add(key, shards_->hash(key), std::bit_cast<double>(entry.operand));
        Pending& pending = batch_[batch_size_++];
        pending = {key, entry, cells_.hash(key)};
        cells_.prefetch_slot(pending.hash);
        // A long key's text is only borrowed.
        if (batch_size_ == batch_.size() || key.form() == Key::kLong) flush();
    }

    // These take a test at once, since its caller waits for an answer.
    struct Cell {
        uint64_t& last;
        uint64_t number;
        double& bound;  // For the caller to keep; NaN at first.
    };
    Cell find_scalar();
    Cell find_element(Key key);
    // Returns the test's number.
    uint32_t add_test(Cell cell, LogEntry entry);
    void add(Cell cell, LogEntry entry) { append(cell.last, entry.for_cell(cell.number)); }
    // Makes the next entry depend on a test.
    void add_condition(Guard guard);

    size_t bytes() const { return sums_ != nullptr ? sums_->bytes() : entry_count_ * sizeof(LogEntry); }
    size_t cell_count() const { return cells_.size(); }

    const LoggedVariable::Test skipped_test;
    bool is_copy_assigned = false;  // In this chunk, for a scalar of which the worker has its own copy.

private:
    struct Pending {
        Key key;
        LogEntry entry;
        uint32_t hash;
    };

    // `last` is the position of the cell's latest entry, counting from 1 through all chunks.
    void append(uint64_t& last, LogEntry entry) {
        if (last > fixed_entries_ && (entry.effect() == kCount || entry.effect() == kAssign)) {
            LogEntry& previous = entries_[last - earlier_entries_ - 1];
            if (entry.effect() == kAssign) {
                previous = entry;
                return;
            }
            if (previous.effect() == kCount) {
                previous.operand = std::bit_cast<uint64_t>(std::bit_cast<double>(previous.operand) +
                                                           std::bit_cast<double>(entry.operand));
                return;
            }
        }
        if (entry_count_ == entries_.capacity()) [[unlikely]]
            grow();
        entries_[entry_count_++] = entry;
        last = earlier_entries_ + entry_count_;
    }

    void end_counting();
    void grow();
    void flush();
    HashTable::Entry& cell_for(Key key, uint32_t hash);

    Heap& heap_;
    ShardedSums* shards_;
    ShardedSums::Batch* sums_ = nullptr;
    HashTable cells_;  // An entry's index is its cell number, and its payload is its `last`.
    std::vector<Key> new_keys_;
    Storage<LogEntry> entries_;
    size_t entry_count_ = 0;
    uint64_t earlier_entries_ = 0;
    uint64_t fixed_entries_ = 0;  // Nothing may be merged into these.
    uint64_t last_of_scalar_ = 0;
    uint32_t test_count_ = 0;
    std::vector<double> bounds_;  // By cell.
    int64_t counted_ = 0;
    bool is_counting_ = false;
    std::array<Pending, 32> batch_{};
    size_t batch_size_ = 0;
};

}  // namespace jitawk
