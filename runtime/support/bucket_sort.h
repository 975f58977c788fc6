// Sorts a long list on every thread.
//
// A sorted sample gives the bounds between buckets. Each thread deals a block of the list into those, keeping its
// order, and then each bucket is sorted by itself. Equal items share a bucket, so the whole is stable if each bucket's
// sort is.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "runtime/support/memory.h"
#include "runtime/support/thread_pool.h"

namespace jitawk {

// make_less() gives one task a strict weak order. sort(items) sorts a bucket by the same, or the whole if it is short
// or `pool` is null.
template <typename Item>
void sort_in_buckets(ThreadPool* pool, std::span<Item> items, const auto& make_less, const auto& sort) {
    constexpr size_t kItemsPerThread = 16384;
    constexpr size_t kSamplesPerBucket = 32;
    const size_t threads = pool != nullptr ? pool->provide(items.size() / kItemsPerThread) : 1;
    if (threads == 1) return sort(items);
    checks::took(Optimisation::ParallelSorts);

    const size_t buckets = std::min<size_t>(std::bit_ceil(8 * threads), 1024);
    std::vector<Item> bounds(buckets * kSamplesPerBucket);
    for (size_t index = 0; index < bounds.size(); ++index) bounds[index] = items[index * items.size() / bounds.size()];
    sort(std::span(bounds));
    for (size_t bucket = 1; bucket < buckets; ++bucket) bounds[bucket] = bounds[bucket * kSamplesPerBucket];

    const auto for_each_in_block = [&](size_t block, const auto& visit) {
        for (size_t index = block * items.size() / threads; index < (block + 1) * items.size() / threads; ++index)
            visit(index);
    };
    Storage<uint16_t> homes;
    homes.reserve(items.size());
    std::vector places(threads, std::vector<size_t>(buckets));
    pool->run(threads, [&](size_t block) {
        auto less = make_less();
        for_each_in_block(block, [&](size_t index) {
            size_t home = 0;
            for (size_t step = buckets / 2; step > 0; step /= 2)
                home += less(items[index], bounds[home + step]) ? 0 : step;
            ++places[block][homes[index] = static_cast<uint16_t>(home)];
        });
    });
    for (size_t bucket = 0, start = 0; bucket < buckets; ++bucket) {
        for (std::vector<size_t>& counts : places) start += std::exchange(counts[bucket], start);
    }
    Storage<Item> dealt;
    dealt.reserve(items.size());
    pool->run(threads, [&](size_t block) {
        for_each_in_block(block, [&](size_t index) { dealt[places[block][homes[index]]++] = items[index]; });
    });
    pool->for_each(buckets, threads, [&](size_t bucket) {
        const size_t start = bucket == 0 ? 0 : places.back()[bucket - 1];
        const std::span own = items.subspan(start, places.back()[bucket] - start);
        std::copy_n(&dealt[start], own.size(), own.begin());
        sort(own);
    });
}

}  // namespace jitawk
