#include "runtime/value/row_index.h"

#include <atomic>
#include <vector>

namespace jitawk {
namespace {

// While the buckets fit the cache, an overflow costs more than the room that avoids it.
size_t most_rows_in(size_t buckets) { return buckets == 1 ? 7 : buckets * (buckets <= 4096 ? 4 : 5); }

}  // namespace

void RowIndex::resize(size_t count) {
    if (count > size_t{1} << 29) out_of_memory();
    storage_.reserve(count);
    buckets_ = storage_.data();
    mask_ = static_cast<uint32_t>(count - 1);
    most_rows_ = static_cast<uint32_t>(most_rows_in(count));
}

void RowIndex::reserve(size_t count) {
    if (most_rows_ == 0 && count > 0) {
        size_t buckets = 1;
        while (most_rows_in(buckets) < count) buckets *= 2;
        resize(buckets);
        wipe();
    }
    while (most_rows_ < count) split_buckets();
}

// Doubles them, in place and in order. The few rows that had overflowed are added again at the end.
void RowIndex::split_buckets() {
    const size_t half = bucket_count();
    resize(2 * half);
    std::vector<std::pair<uint32_t, uint32_t>> strays;
    for (size_t place = 0; place < half; ++place) {
        const Bucket old = std::exchange(storage_[place], {});
        storage_[place + half] = {};
        unsigned low_count = 0;
        unsigned high_count = 0;
#pragma unroll
        for (unsigned lane = 0; lane < kLanes; ++lane) {
            const uint32_t hash = old.hashes[lane];
            const unsigned is_low = unsigned{hash != 0} & unsigned{home_of(hash) == place};
            const unsigned is_high = unsigned{hash != 0} & unsigned{home_of(hash) == place + half};
            // A branch would be mispredicted, so both get it, and one of them an empty lane.
            storage_[place].set(low_count, hash & -is_low, old.rows[lane]);
            storage_[place + half].set(high_count, hash & -is_high, old.rows[lane]);
            low_count += is_low;
            high_count += is_high;
            if (hash / kUsed != is_low + is_high) [[unlikely]]
                strays.emplace_back(hash, old.rows[lane]);
        }
    }
    for (const auto [hash, row] : strays) add(hash, row);
}

void RowIndex::add_all(std::span<const uint32_t> hashes, uint32_t first_row) {
    const auto try_adding = [&](Bucket& bucket, uint32_t hash) {
        for (unsigned lane = 0; lane < kLanes; ++lane) {
            const std::atomic_ref place(bucket.hashes[lane]);
            uint32_t found = place.load(std::memory_order_relaxed);
            if (found != 0 || !place.compare_exchange_strong(found, hash | kUsed, std::memory_order_relaxed)) continue;
            bucket.rows[lane] = first_row++;
            return true;
        }
        return false;
    };
    for (const uint32_t hash : hashes) prefetch(hash);
    for (const uint32_t hash : hashes) {
        for (uint32_t place = home_of(hash); !try_adding(storage_[place], hash);) place = (place + 1) & mask_;
    }
}

void RowIndex::Bucket::remove(unsigned lane) {
    const unsigned last = size() - 1;
    set(lane, hashes[last], rows[last]);
    hashes[last] = 0;
}

void RowIndex::erase(uint32_t hash, uint32_t row) {
    uint32_t hole = home_of(hash);
    unsigned lanes = storage_[hole].lanes_with(hash | kUsed);
    while (lanes == 0 || storage_[hole].rows[first_of(lanes)] != row)
        lanes = lanes != 0 ? lanes & (lanes - 1) : storage_[hole = (hole + 1) & mask_].lanes_with(hash | kUsed);
    bool may_have_overflowed = storage_[hole].is_full();
    storage_[hole].remove(first_of(lanes));
    // A row that has passed the hole is pulled back, or a search would stop short of it.
    for (uint32_t next = (hole + 1) & mask_; may_have_overflowed; next = (next + 1) & mask_) {
        Bucket& bucket = storage_[next];
        may_have_overflowed = bucket.is_full();
        for (unsigned lane = 0; lane < bucket.size(); ++lane) {
            if (((next - home_of(bucket.hashes[lane])) & mask_) < ((next - hole) & mask_)) continue;
            storage_[hole].set(kLanes - 1, bucket.hashes[lane], bucket.rows[lane]);
            bucket.remove(lane);
            hole = next;
            break;
        }
    }
}

void RowIndex::reset() {
    storage_ = {};
    buckets_ = &kEmptyBucket;
    mask_ = most_rows_ = 0;
}

}  // namespace jitawk
