// Finds the number of a table's row by its key's hash.
//
// A bucket is one cache line, with the whole hashes and the numbers of up to eight rows. They are compared at once, so
// a collision is no mispredicted branch; a probe seldom touches a row that does not match; and growing or erasing
// touches none. A full bucket overflows into the next.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>

#include "runtime/support/memory.h"

namespace jitawk {

inline constexpr uint32_t kNoRow = ~uint32_t{0};

class RowIndex {
public:
    size_t bytes() const { return storage_.capacity() * sizeof(Bucket); }
    // Whether it must grow before it takes one more than `count` rows.
    bool is_full(size_t count) const { return count >= most_rows_; }

    // The first row in the hash's own bucket that has it, which is nearly always the right one; or kNoRow.
    [[gnu::always_inline]] uint32_t guess(uint32_t hash) const {
        const Bucket& bucket = buckets_[home_of(hash)];
        const unsigned lanes = bucket.lanes_with(hash | kUsed);
        return lanes != 0 ? bucket.rows[first_of(lanes)] : kNoRow;
    }
    [[gnu::always_inline]] bool surely_lacks(uint32_t hash) const {
        const Bucket& bucket = buckets_[home_of(hash)];
        return bucket.lanes_with(hash | kUsed) == 0 && !bucket.is_full();
    }
    // Any row of which matches(number) holds, or kNoRow.
    template <typename Matches>
    [[gnu::always_inline]] uint32_t find(uint32_t hash, Matches matches) const {
        for (uint32_t place = home_of(hash);; place = (place + 1) & mask_) {
            const Bucket& bucket = buckets_[place];
            for (unsigned lanes = bucket.lanes_with(hash | kUsed); lanes != 0; lanes &= lanes - 1) {
                if (const uint32_t row = bucket.rows[first_of(lanes)]; matches(row)) [[likely]]
                    return row;
            }
            if (!bucket.is_full()) [[likely]]
                return kNoRow;
        }
    }
    void prefetch(uint32_t hash) const { __builtin_prefetch(buckets_ + home_of(hash)); }
    // As guess() without a branch, for each of many hashes. Where there is none, it gives any number.
    [[gnu::always_inline]] void guess_in_cache(std::span<const uint32_t> hashes, uint32_t* rows) const {
        const Bucket* const buckets = buckets_;
        const uint32_t mask = mask_;
        for (const uint32_t hash : hashes) {
            const Bucket& bucket = buckets[hash >> 1 & mask];
            *rows++ = bucket.rows[first_of(bucket.lanes_with(hash | kUsed)) % kLanes];
        }
    }
    // The first row that has each hash, or kNoRow. Each is given to `prefetch_row` as soon as it is known, so the
    // misses of all overlap. The hashes have been prefetched.
    [[gnu::always_inline]] void guess_all(std::span<const uint32_t> hashes, uint32_t* rows,
                                          const auto& prefetch_row) const {
        const Bucket* const buckets = buckets_;
        const uint32_t mask = mask_;
        std::array<uint32_t, 32> overflowed;
        size_t overflow_count = 0;
        for (size_t index = 0; index < hashes.size(); ++index) {
            const Bucket& bucket = buckets[hashes[index] >> 1 & mask];
            const unsigned lanes = bucket.lanes_with(hashes[index] | kUsed);
            const uint32_t missed = lanes == 0 ? kNoRow : 0;
            prefetch_row(rows[index] = bucket.rows[first_of(lanes | 1U << (kLanes - 1))] | missed);
            if ((missed & bucket.hashes.back()) != 0 && overflow_count < overflowed.size()) [[unlikely]] {
                __builtin_prefetch(&bucket + 1);
                overflowed[overflow_count++] = static_cast<uint32_t>(index);
            }
        }
        for (const uint32_t index : std::span(overflowed).first(overflow_count))
            prefetch_row(rows[index] = find(hashes[index], [](uint32_t) { return true; }));
    }

    // Makes room for that many rows in all.
    void reserve(size_t count);
    // There must be room.
    void add(uint32_t hash, uint32_t row) {
        uint32_t place = home_of(hash);
        while (storage_[place].is_full()) place = (place + 1) & mask_;
        storage_[place].append(hash | kUsed, row);
    }
    // Likewise for consecutive rows. Many threads may call it at once.
    void add_all(std::span<const uint32_t> hashes, uint32_t first_row);
    void erase(uint32_t hash, uint32_t row);
    // Empties it, and keeps its storage.
    void wipe() { std::fill_n(storage_.data(), bucket_count(), Bucket()); }
    void reset();

private:
    static constexpr unsigned kLanes = 8;
    static constexpr uint32_t kUsed = 1U << 31;  // In the hash of each lane that has a row. Those come first.

    static unsigned first_of(unsigned lanes) { return static_cast<unsigned>(std::countr_zero(lanes)); }

    struct Bucket {
        using Hashes = uint32_t __attribute__((vector_size(kLanes * sizeof(uint32_t))));

        [[gnu::always_inline]] unsigned lanes_with(uint32_t hash) const {
            using Flags = bool __attribute__((ext_vector_type(kLanes)));
            Hashes all;
            std::memcpy(&all, hashes.data(), sizeof all);
            return __builtin_bit_cast(uint8_t, __builtin_convertvector(all == hash, Flags));
        }
        bool is_full() const { return hashes.back() != 0; }
        unsigned size() const { return first_of(lanes_with(0) | 1U << kLanes); }
        void set(unsigned lane, uint32_t hash, uint32_t row) {
            hashes[lane] = hash;
            rows[lane] = row;
        }
        // It stores all the hashes, since a search that came soon after a narrower store would have to wait.
        void append(uint32_t hash, uint32_t row) {
            rows[size()] = row;
            Hashes all;
            std::memcpy(&all, hashes.data(), sizeof all);
            const auto is_free = all == 0;
            const auto follows_free = __builtin_shufflevector(is_free, decltype(is_free){}, 8, 0, 1, 2, 3, 4, 5, 6);
            all |= __builtin_bit_cast(Hashes, is_free & ~follows_free) & hash;
            std::memcpy(hashes.data(), &all, sizeof all);
        }
        void remove(unsigned lane);

        std::array<uint32_t, kLanes> hashes;
        std::array<uint32_t, kLanes> rows;
    };
    static constexpr Bucket kEmptyBucket{{}, {}};

    // Two hashes that differ only in their last bit share one, which Key::hash() makes use of.
    uint32_t home_of(uint32_t hash) const { return hash >> 1 & mask_; }
    size_t bucket_count() const { return most_rows_ == 0 ? 0 : size_t{mask_} + 1; }
    void resize(size_t count);
    void split_buckets();

    const Bucket* buckets_ = &kEmptyBucket;  // Those of storage_, once it has any.
    uint32_t mask_ = 0;
    uint32_t most_rows_ = 0;
    Storage<Bucket> storage_;
};

}  // namespace jitawk
