#pragma once

#include "runtime/array/hash_table.h"
#include "runtime/parallel/chunk.h"

namespace jitawk {

// Writes one worker's log of one variable.
//
// Nothing reads the variable meanwhile, so keys can wait in a batch and be looked up together,
// with their cache misses overlapping.
class alignas(kCacheLine) LogWriter {
public:
    explicit LogWriter(Heap& heap) : heap_(heap), cells_(heap.hash_seed()) {}
    LogWriter(const LogWriter&) = delete;
    LogWriter& operator=(const LogWriter&) = delete;
    ~LogWriter() { cells_.clear(heap_); }

    // Hands over what was added since the last call.
    void finish(VariableLog& log);

    void add(LogEntry entry) { append(last_of_scalar_, entry); }
    void add(Key key, LogEntry entry) {
        Pending& pending = batch_[batch_size_++];
        pending = {key, entry, cells_.hash(key)};
        cells_.prefetch_slot(pending.hash);
        // A long key's text is only borrowed.
        if (batch_size_ == batch_.size() || key.form() == Key::kLong) flush();
    }

    size_t entry_count() const { return entry_count_; }
    size_t cell_count() const { return cells_.size(); }

private:
    struct Pending {
        Key key;
        LogEntry entry;
        uint32_t hash;
    };

    // `last` is the position of the cell's latest entry, counting from 1 through all chunks.
    void append(uint64_t& last, LogEntry entry) {
        if (last > earlier_entries_ && (entry.effect() == kCount || entry.effect() == kAssign)) {
            LogEntry& previous = entries_[last - earlier_entries_ - 1];
            if (entry.effect() == kAssign) {
                previous = entry;
                return;
            }
            if (previous.effect() == kCount) {
                previous.operand = std::bit_cast<uint64_t>(std::bit_cast<double>(previous.operand) + 1);
                return;
            }
        }
        if (entry_count_ == entries_.capacity()) [[unlikely]]
            grow();
        entries_[entry_count_++] = entry;
        last = earlier_entries_ + entry_count_;
    }

    void grow();
    void flush();

    Heap& heap_;
    HashTable cells_;  // An entry's index is its cell number, and its payload is its `last`.
    std::vector<Key> new_keys_;
    Storage<LogEntry> entries_;
    size_t entry_count_ = 0;
    uint64_t earlier_entries_ = 0;
    uint64_t last_of_scalar_ = 0;
    std::array<Pending, 32> batch_{};
    size_t batch_size_ = 0;
};

}  // namespace jitawk
