// Deals a long list into buckets where it lies, so that sorting it needs no second list. The order within a bucket is
// lost. The idea is that of Axtmann, Witt, Ferizovic and Sanders's in-place sample sort (2017).
//
// Each thread reads a stripe of the list into a small tray for each bucket, and writes a full tray back as a block,
// over what it has read. The blocks then change places, each to within its bucket's range, and what is left in the
// trays fills the gaps at the ends of that range.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "runtime/support/memory.h"
#include "runtime/support/thread_pool.h"

namespace jitawk {

inline constexpr unsigned kInPlaceBits = 8;

template <typename Item>
class InPlaceDealer {
public:
    static constexpr size_t kBuckets = size_t{1} << kInPlaceBits;
    using Bounds = std::array<size_t, kBuckets + 1>;

    // Returns where each bucket starts, and then where the last one ends.
    static Bounds deal(std::span<Item> items, const auto& bucket_of, ThreadPool& pool, size_t threads) {
        InPlaceDealer dealer(items, threads);
        pool.run(threads, [&](size_t thread) { dealer.make_blocks(thread, bucket_of); });
        dealer.assign_places();
        dealer.move_blocks();
        pool.for_each(kBuckets, threads, [&](size_t bucket) { dealer.fill_gaps(bucket); });
        return dealer.bounds_;
    }

private:
    static constexpr size_t kBlockItems = 2048 / sizeof(Item);
    static constexpr size_t kNone = ~size_t{0};
    using ItemBlock = std::array<Item, kBlockItems>;

    struct Stripe {
        Storage<ItemBlock> trays;
        std::array<size_t, kBuckets> counts{};  // With those in blocks.
    };
    struct Bucket {
        // The places of its blocks, counted in blocks.
        size_t first_place = 0;
        size_t end_place = 0;
        std::vector<Item> loose;  // A block for which its range has no whole place.
    };

    InPlaceDealer(std::span<Item> items, size_t threads)
        : items_(items), stripes_(threads), destinations_(items.size() / kBlockItems, kNone) {}

    Item* block_at(size_t place) const { return items_.data() + place * kBlockItems; }

    void make_blocks(size_t thread, const auto bucket_of) {
        const auto start_of = [&](size_t stripe) { return destinations_.size() * stripe / stripes_.size(); };
        size_t place = start_of(thread);
        Item* const end = thread + 1 < stripes_.size() ? block_at(start_of(thread + 1)) : std::to_address(items_.end());
        stripes_[thread].trays.reserve(kBuckets);
        ItemBlock* const trays = stripes_[thread].trays.data();
        std::array<size_t, kBuckets> counts{};
        for (const Item item : std::span(block_at(place), end)) {
            const size_t bucket = bucket_of(item);
            const size_t count = counts[bucket]++;
            trays[bucket][count % kBlockItems] = item;
            if ((count + 1) % kBlockItems != 0) [[likely]]
                continue;
            std::ranges::copy(trays[bucket], block_at(place));
            destinations_[place++] = bucket;
        }
        stripes_[thread].counts = counts;
    }

    void assign_places() {
        for (size_t bucket = 0; bucket < kBuckets; ++bucket) {
            bounds_[bucket + 1] = bounds_[bucket];
            for (const Stripe& stripe : stripes_) bounds_[bucket + 1] += stripe.counts[bucket];
            buckets_[bucket].first_place = buckets_[bucket].end_place =
                (bounds_[bucket] + kBlockItems - 1) / kBlockItems;
        }
        for (size_t place = 0; place < destinations_.size(); ++place) {
            const size_t number = std::exchange(destinations_[place], kNone);
            if (number == kNone) continue;
            if (Bucket& bucket = buckets_[number]; bucket.end_place < bounds_[number + 1] / kBlockItems) {
                destinations_[place] = bucket.end_place++;
            } else {
                bucket.loose.insert(bucket.loose.end(), block_at(place), block_at(place + 1));
            }
        }
    }

    // Each block that is put down turns out the one that lay there, until a place is free.
    void move_blocks() {
        ItemBlock carried;
        for (size_t start = 0; start < destinations_.size(); ++start) {
            size_t place = std::exchange(destinations_[start], kNone);
            if (place != kNone) std::copy_n(block_at(start), kBlockItems, carried.begin());
            for (; place != kNone; place = std::exchange(destinations_[place], kNone)) {
                if (destinations_[place] != kNone) prefetch_bytes(block_at(destinations_[place]), sizeof carried);
                std::swap_ranges(carried.begin(), carried.end(), block_at(place));
            }
        }
    }

    void fill_gaps(size_t number) {
        const Bucket& bucket = buckets_[number];
        size_t next = bounds_[number];
        const auto put = [&](std::span<const Item> items) {
            for (const Item item : items) {
                if (next == bucket.first_place * kBlockItems) next = bucket.end_place * kBlockItems;
                items_[next++] = item;
            }
        };
        put(bucket.loose);
        for (const Stripe& stripe : stripes_)
            put(std::span(stripe.trays[number]).first(stripe.counts[number] % kBlockItems));
    }

    std::span<Item> items_;
    std::vector<Stripe> stripes_;
    std::vector<size_t> destinations_;  // By place: first the bucket of the block there, and then its new place.
    std::array<Bucket, kBuckets> buckets_;
    Bounds bounds_{};
};

}  // namespace jitawk
