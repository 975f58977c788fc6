// Sums into a large array, shared out among the threads by key.
//
// Additions to different keys commute. So a worker sorts a chunk's addends by shard, the committer only queues them,
// and each shard's thread adds its own in input order, in a table of its own. The array is read but not changed until
// the workers stop. Its new keys then go in as the serial run would have met them.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>

#include "runtime/value/array.h"

namespace jitawk {

class ShardedSums {
public:
    struct Addend {
        Key key;  // A long one has its offset in the batch's texts.
        double amount;
        uint32_t hash;
        uint32_t position;  // In the batch.
    };

    // The addends of one chunk.
    class Batch {
    public:
        explicit Batch(size_t shard_count) : lists_(shard_count) {}

        void add(Key key, uint32_t hash, double amount) {
            // The table uses the hash's own bits.
            const uint32_t mixed = hash * 0x9e37'79b1;
            List& list = lists_[mixed * lists_.size() >> 32];
            if (list.next == list.limit) [[unlikely]]
                list.grow();
            if (key.form() == Key::kLong) key.low = keep_text(key.long_text());
            // Another core was the last to read there.
            __builtin_prefetch(list.next + kAhead, 1);
            *list.next++ = {key, amount, hash, size_++};
        }
        size_t bytes() const { return size_ * sizeof(Addend) + texts_.size(); }

    private:
        friend class ShardedSums;
        static constexpr size_t kAhead = 16;

        struct List {
            void grow();

            Addend* next = nullptr;
            Addend* limit = nullptr;
            Storage<Addend> storage;
        };

        size_t keep_text(std::string_view text);

        std::vector<List> lists_;
        Buffer texts_;
        uint32_t size_ = 0;
        size_t waiting_shards_ = 0;
    };

    // Every element must be a number, or unset.
    ShardedSums(Array& array, size_t shard_count);
    ShardedSums(const ShardedSums&) = delete;
    ShardedSums& operator=(const ShardedSums&) = delete;
    ~ShardedSums();

    uint32_t hash(Key key) const { return hasher_.hash(key); }

    // These three are safe on any thread.
    std::unique_ptr<Batch> take_empty_batch();
    void work_on(size_t shard);
    size_t new_key_count() const { return new_key_count_; }

    // In input order.
    void queue(std::unique_ptr<Batch> batch);
    // Once no other thread is at work.
    void finish();

private:
    struct Shard;

    void add(Shard& shard, std::span<Addend> addends, const char* texts);
    Value& start_sum(Shard& shard, const Addend& addend);
    void insert_new_keys();

    Array& array_;
    const HashTable hasher_;  // Empty, with the array's seed.
    std::vector<std::unique_ptr<Shard>> shards_;
    std::atomic<size_t> new_key_count_ = 0;

    std::mutex mutex_;
    std::deque<std::unique_ptr<Batch>> queue_;
    uint64_t first_queued_ = 0;
    std::vector<std::unique_ptr<Batch>> spare_batches_;
};

}  // namespace jitawk
