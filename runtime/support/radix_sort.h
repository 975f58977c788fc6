// A sort by a 64-bit number, from its highest bits down.
//
// Each pass deals a range into buckets by the highest bits in which its items differ, and then each bucket is sorted by
// itself. So a long list soon falls into pieces that fit the cache, and equal items cost one look. Threads deal a long
// range together, a block each, and then share out its buckets.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>
#include <vector>

#include "runtime/support/deal_in_place.h"

namespace jitawk {

// Orders as the numbers do, with zero and negative zero alike, and NaNs last.
inline uint64_t order_of_number(double number) {
    const auto bits = std::bit_cast<uint64_t>(number + 0.0);
    return __builtin_isnan(number) ? ~uint64_t{0} : bits >> 63 != 0 ? ~bits : bits | uint64_t{1} << 63;
}

template <typename Item, typename OrderOf>
class RadixSorter {
public:
    // It is stable. `pool` may be null.
    static void sort(std::span<Item> items, OrderOf order_of, ThreadPool* pool) {
        const RadixSorter sorter(order_of);
        if (items.size() <= kMostRanked) return sorter.rank(items.data(), items.data(), items.size());
        Storage<Item> spare;
        spare.reserve(items.size());
        sorter.sort_on_threads({items.data(), spare.data(), items.size(), true}, pool);
    }
    // For items whose equals cannot be told apart. It needs room only for the pieces that threads have in hand.
    static void sort_in_place(std::span<Item> items, OrderOf order_of, ThreadPool* pool) {
        if (items.size() <= kLongestPiece) return sort(items, order_of, pool);
        ThreadPool alone(1);
        const size_t threads = pool != nullptr ? pool->provide(items.size() / kLongestPiece) : 1;
        const size_t longest_piece = std::max(kLongestPiece, items.size() / (16 * threads));
        RadixSorter(order_of).cut_and_sort(items, longest_piece, pool != nullptr ? *pool : alone, threads);
    }

private:
    static constexpr size_t kLongestPiece = 131072;
    static constexpr size_t kMostRanked = 24;
    static constexpr unsigned kMostBits = 11;
    static constexpr size_t kItemsPerThread = 16384;

    // Its items are at `here`, and it has as much room at `there`. One of the two is where they must end up.
    struct Range {
        Range dealt_part(size_t start, size_t end) const {
            return {there + start, here + start, end - start, !ends_here};
        }
        Item* home() const { return ends_here ? here : there; }

        Item* here;
        Item* there;
        size_t size;
        bool ends_here;
    };
    struct Extent {
        void add(Extent other) { *this = {std::min(least, other.least), std::max(most, other.most)}; }

        uint64_t least = ~uint64_t{0};
        uint64_t most = 0;
    };
    struct Digit {
        Digit(Extent extent, size_t item_count, size_t most_bits = kMostBits) : least(extent.least) {
            const auto bits = std::min(static_cast<size_t>(std::bit_width(item_count / 4)), most_bits);
            shift = std::max(static_cast<size_t>(std::bit_width(extent.most - least)), bits) - bits;
            bucket_count = of(extent.most) + 1;
        }
        size_t of(uint64_t order) const { return (order - least) >> shift; }

        uint64_t least;
        size_t shift;
        size_t bucket_count;
    };
    using Places = std::array<uint32_t, size_t{1} << kMostBits>;

    explicit RadixSorter(OrderOf order_of) : order_of_(order_of) {}

    // In a short list, counting the smaller ones has no branch to mispredict.
    void rank(const Item* source, Item* target, size_t size) const {
        std::array<uint64_t, kMostRanked> orders;
        alignas(Item) std::array<std::byte, kMostRanked * sizeof(Item)> ranked;
        for (size_t index = 0; index < size; ++index) orders[index] = order_of_(source[index]);
        for (size_t index = 0; index < size; ++index) {
            size_t rank = 0;
            for (size_t other = 0; other < index; ++other) rank += orders[other] <= orders[index] ? 1 : 0;
            for (size_t other = index + 1; other < size; ++other) rank += orders[other] < orders[index] ? 1 : 0;
            std::memcpy(&ranked[rank * sizeof(Item)], &source[index], sizeof(Item));
        }
        if (size > 0) std::memcpy(target, ranked.data(), size * sizeof(Item));
    }

    Extent measure(std::span<const Item> items) const {
        Extent extent;
        for (const Item& item : items) extent.add({order_of_(item), order_of_(item)});
        return extent;
    }
    static std::span<const Item> share_of(std::span<const Item> items, size_t thread, size_t threads) {
        return items.first(items.size() * (thread + 1) / threads).subspan(items.size() * thread / threads);
    }
    Extent measure(std::span<const Item> items, ThreadPool& pool, size_t threads) const {
        std::vector<Extent> extents(threads);
        pool.run(threads, [&](size_t thread) { extents[thread] = measure(share_of(items, thread, threads)); });
        for (const Extent extent : extents) extents.front().add(extent);
        return extents.front();
    }
    void count(std::span<const Item> items, const Digit digit, Places& places) const {
        std::fill_n(places.begin(), digit.bucket_count, 0);
        for (const Item& item : items) ++places[digit.of(order_of_(item))];
    }
    // Leaves in `places` where each bucket's items end.
    void deal(std::span<const Item> items, const Digit digit, Places& places, Item* target) const {
        for (const Item& item : items) {
            Item* const place = target + places[digit.of(order_of_(item))]++;
            __builtin_prefetch(reinterpret_cast<char*>(place) + kCacheLine, 1);
            *place = item;
        }
    }

    void sort_alone(Range range) const {
        if (range.size <= kMostRanked) return rank(range.here, range.home(), range.size);
        const std::span<const Item> items(range.here, range.size);
        const Extent extent = measure(items);
        if (extent.least == extent.most) {
            if (!range.ends_here) std::ranges::copy(items, range.there);
            return;
        }
        const Digit digit(extent, range.size);
        Places places;
        count(items, digit, places);
        std::exclusive_scan(places.begin(), places.begin() + digit.bucket_count, places.begin(), 0U);
        deal(items, digit, places, range.there);
        for (size_t bucket = 0, start = 0; bucket < digit.bucket_count; start = places[bucket++]) {
            if (places[bucket] > start) sort_alone(range.dealt_part(start, places[bucket]));
        }
    }

    void sort_on_threads(Range range, ThreadPool* pool) const {
        const size_t threads = pool != nullptr ? pool->provide(range.size / kItemsPerThread) : 1;
        if (threads == 1) return sort_alone(range);
        checks::took(Optimisation::ParallelSorts);
        const auto block = [&](size_t thread) { return share_of({range.here, range.size}, thread, threads); };
        const Extent extent = measure({range.here, range.size}, *pool, threads);
        if (extent.least == extent.most) return sort_alone(range);

        const Digit digit(extent, range.size);
        std::vector<Places> places(threads);
        pool->run(threads, [&](size_t thread) { count(block(thread), digit, places[thread]); });
        for (uint32_t bucket = 0, start = 0; bucket < digit.bucket_count; ++bucket) {
            for (Places& counts : places) start += std::exchange(counts[bucket], start);
        }
        pool->run(threads, [&](size_t thread) { deal(block(thread), digit, places[thread], range.there); });
        sort_buckets(range, std::span(places.back()).first(digit.bucket_count), *pool, threads);
    }

    // A bucket that is over a thread's share is dealt by them all again.
    void sort_buckets(Range range, std::span<const uint32_t> ends, ThreadPool& pool, size_t threads) const {
        const auto part = [&](size_t bucket) {
            return range.dealt_part(bucket == 0 ? 0 : ends[bucket - 1], ends[bucket]);
        };
        const auto is_long = [&](size_t bucket) { return part(bucket).size > range.size / (2 * threads); };
        pool.for_each(ends.size(), threads, [&](size_t bucket) {
            if (!is_long(bucket)) sort_alone(part(bucket));
        });
        for (size_t bucket = 0; bucket < ends.size(); ++bucket) {
            if (is_long(bucket)) sort_on_threads(part(bucket), &pool);
        }
    }

    void cut_and_sort(std::span<Item> items, size_t longest_piece, ThreadPool& pool, size_t threads) const {
        if (threads > 1) checks::took(Optimisation::ParallelSorts);
        const Extent extent = measure(items, pool, threads);
        if (extent.least == extent.most) return;
        const auto bucket_of = [this, digit = Digit(extent, items.size(), kInPlaceBits)](Item item) {
            return digit.of(order_of_(item));
        };
        const auto bounds = InPlaceDealer<Item>::deal(items, bucket_of, pool, threads);
        std::vector<std::span<Item>> pieces;
        for (size_t bucket = 0; bucket + 1 < bounds.size(); ++bucket) {
            const std::span piece = items.first(bounds[bucket + 1]).subspan(bounds[bucket]);
            piece.size() > longest_piece ? cut_and_sort(piece, longest_piece, pool, threads) : pieces.push_back(piece);
        }
        std::atomic<size_t> taken = 0;
        pool.run(threads, [&](size_t) {
            Storage<Item> spare;
            for (size_t next = taken++; next < pieces.size(); next = taken++) {
                spare.reserve(pieces[next].size());
                sort_alone({pieces[next].data(), spare.data(), pieces[next].size(), true});
            }
        });
    }

    OrderOf order_of_;
};

// There must be fewer than 2^32 items.
template <typename Item, typename OrderOf>
void radix_sort(std::span<Item> items, OrderOf order_of, ThreadPool* pool) {
    checks::took(Optimisation::RadixSorts);
    RadixSorter<Item, OrderOf>::sort(items, order_of, pool);
}

template <typename Item, typename OrderOf>
void radix_sort_in_place(std::span<Item> items, OrderOf order_of, ThreadPool* pool) {
    checks::took(Optimisation::RadixSorts);
    RadixSorter<Item, OrderOf>::sort_in_place(items, order_of, pool);
}

// Calls refine(first, count, pool) for each run of sorted items with one `order`. Short runs are shared among threads,
// and get no pool.
template <typename Item>
void for_each_tie(std::span<Item> items, ThreadPool* pool, const auto& refine) {
    constexpr size_t kItemsPerTask = 16384;
    const size_t tasks = items.size() / kItemsPerTask;
    const size_t threads = pool != nullptr ? pool->provide(tasks) : 1;
    const auto end_of_run = [&](size_t end, size_t limit) {
        while (end < limit && items[end].order == items[end - 1].order) ++end;
        return end;
    };
    const auto refine_between = [&](size_t first, size_t end, ThreadPool* spare_pool) {
        for (size_t next = 0; first < end; first = next) {
            next = end_of_run(first + 1, end);
            if (next - first > 1) refine(first, next - first, spare_pool);
        }
    };
    if (threads == 1) return refine_between(0, items.size(), nullptr);
    std::vector<size_t> cuts{0};
    while (cuts.back() < items.size())
        cuts.push_back(end_of_run(std::min(cuts.back() + kItemsPerTask, items.size()), items.size()));
    const auto is_long = [&](size_t task) {
        return cuts[task + 1] - cuts[task] > 2 * kItemsPerTask + items.size() / (2 * threads);
    };
    pool->for_each(cuts.size() - 1, threads, [&](size_t task) {
        if (!is_long(task)) refine_between(cuts[task], cuts[task + 1], nullptr);
    });
    for (size_t task = 0; task + 1 < cuts.size(); ++task) {
        if (is_long(task)) refine_between(cuts[task], cuts[task + 1], pool);
    }
}

}  // namespace jitawk
