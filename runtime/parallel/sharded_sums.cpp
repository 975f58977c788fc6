#include "runtime/parallel/sharded_sums.h"

#include "runtime/value/deferred_sums.h"

namespace jitawk {

struct alignas(kCacheLine) ShardedSums::Shard {
    // Each is for one entry of the table.
    struct OldKey {
        uint32_t entry;
        Value* element;
    };
    struct NewKey {
        uint64_t input_order;  // The batch's number, and the position in that.
        uint32_t entry;
        uint32_t hash;
    };

    explicit Shard(uint64_t seed) : table(seed) {}
    Shard(const Shard&) = delete;
    Shard& operator=(const Shard&) = delete;
    ~Shard() { table.clear(heap); }

    std::mutex mutex;
    Heap heap;
    HashTable table;
    std::vector<OldKey> old_keys;
    std::vector<NewKey> new_keys;
    uint64_t next_batch = 0;
};

void ShardedSums::Batch::List::grow() {
    const auto size = static_cast<size_t>(next - storage.data());
    storage.reserve(std::max<size_t>(2 * size, 256));
    next = storage.data() + size;
    limit = storage.data() + storage.capacity() - kAhead;
}

size_t ShardedSums::Batch::keep_text(std::string_view text) {
    texts_.append_padded(text);
    return texts_.size() - text.size();
}

ShardedSums::ShardedSums(Array& array, size_t shard_count) : array_(array), hasher_(array.table().seed()) {
    for (size_t count = 0; count < shard_count; ++count) shards_.push_back(std::make_unique<Shard>(hasher_.seed()));
}

ShardedSums::~ShardedSums() = default;

std::unique_ptr<ShardedSums::Batch> ShardedSums::take_empty_batch() {
    std::unique_lock lock(mutex_);
    if (spare_batches_.empty()) {
        lock.unlock();
        return std::make_unique<Batch>(shards_.size());
    }
    std::unique_ptr<Batch> batch = std::move(spare_batches_.back());
    spare_batches_.pop_back();
    for (Batch::List& list : batch->lists_) list.next = list.storage.data();
    batch->texts_.clear();
    batch->size_ = 0;
    return batch;
}

// If some shard's thread does not come round, the queue must not grow without bound.
void ShardedSums::queue(std::unique_ptr<Batch> batch) {
    std::unique_lock lock(mutex_);
    checks::took(Optimisation::ShardedSums);
    batch->waiting_shards_ = shards_.size();
    queue_.push_back(std::move(batch));
    const bool is_behind = queue_.size() > 4 * shards_.size();
    lock.unlock();
    for (size_t shard = 0; is_behind && shard < shards_.size(); ++shard) work_on(shard);
}

void ShardedSums::work_on(size_t number) {
    Shard& shard = *shards_[number];
    const std::lock_guard own(shard.mutex);
    const size_t new_keys = shard.new_keys.size();
    for (std::unique_lock lock(mutex_); shard.next_batch < first_queued_ + queue_.size(); ++shard.next_batch) {
        Batch& batch = *queue_[shard.next_batch - first_queued_];
        lock.unlock();
        add(shard, {batch.lists_[number].storage.data(), batch.lists_[number].next}, batch.texts_.data());
        lock.lock();
        if (--batch.waiting_shards_ > 0) continue;
        spare_batches_.push_back(std::move(queue_.front()));
        queue_.pop_front();
        ++first_queued_;
    }
    new_key_count_ += shard.new_keys.size() - new_keys;
}

// Each lookup asks for its slot, and later its entry, some steps before it is made.
void ShardedSums::add(Shard& shard, std::span<Addend> addends, const char* texts) {
    constexpr size_t kAhead = 16;
    const HashTable& table = shard.table;
    std::array<HashTable::Entry*, kAhead> entries{};
    for (size_t index = 0; index < addends.size(); ++index) {
        HashTable::Entry* entry = entries[index % kAhead];
        if (index + 2 * kAhead < addends.size()) {
            table.prefetch_slot(addends[index + 2 * kAhead].hash);
            __builtin_prefetch(entries[index % kAhead] = table.likely_entry(addends[index + kAhead].hash));
        }
        Addend addend = addends[index];
        if (addend.key.form() == Key::kLong) addend.key.low += reinterpret_cast<uint64_t>(texts);
        if (entry == nullptr || !entry->key.has_same_bits(addend.key)) entry = table.find(addend.key, addend.hash);
        if (entry != nullptr) [[likely]] {
            add_to_cell(entry->value, addend.amount);
            continue;
        }
        const uint64_t moves = table.move_count();
        add_to_cell(start_sum(shard, addend), addend.amount);
        if (table.move_count() != moves) entries = {};
    }
}

Value& ShardedSums::start_sum(Shard& shard, const Addend& addend) {
    const auto entry = static_cast<uint32_t>(shard.table.size());
    Value& sum = shard.table.insert(shard.heap, addend.key, addend.hash).value;
    if (Value* element = array_.find(addend.key)) {
        shard.old_keys.push_back({entry, element});
        sum = *element;
    } else {
        shard.new_keys.push_back({shard.next_batch << 32 | addend.position, entry, addend.hash});
    }
    return sum;
}

void ShardedSums::finish() {
    for (size_t number = 0; number < shards_.size(); ++number) {
        work_on(number);
        const Shard& shard = *shards_[number];
        for (const auto [entry, element] : shard.old_keys) *element = shard.table.entries()[entry].value;
    }
    insert_new_keys();
}

// A shard's new keys are in input order, so this is a merge.
void ShardedSums::insert_new_keys() {
    struct Cursor {
        bool operator<(const Cursor& other) const { return next->input_order > other.next->input_order; }

        const Shard::NewKey* next;
        const Shard* shard;
    };
    constexpr ptrdiff_t kAhead = 8;
    std::vector<Cursor> cursors;
    for (const std::unique_ptr<Shard>& shard : shards_) {
        if (!shard->new_keys.empty()) cursors.push_back({shard->new_keys.data(), shard.get()});
    }
    std::make_heap(cursors.begin(), cursors.end());
    array_.expect_keys(new_key_count_);
    while (!cursors.empty()) {
        std::pop_heap(cursors.begin(), cursors.end());
        auto& [next, shard] = cursors.back();
        const ptrdiff_t left = shard->new_keys.data() + shard->new_keys.size() - next;
        if (left > kAhead) array_.table().prefetch_slot(next[kAhead].hash);
        const HashTable::Entry& entry = shard->table.entries()[next->entry];
        array_.at(entry.key, next++->hash) = entry.value;
        if (left == 1) cursors.pop_back();
        if (left > 1) std::push_heap(cursors.begin(), cursors.end());
    }
}

}  // namespace jitawk
