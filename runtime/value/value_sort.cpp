#include "runtime/value/value_sort.h"

#include <cmath>

#include "runtime/support/bucket_sort.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

constexpr size_t kMostRanked = 24;

uint64_t order_of_number(double number) {
    const auto bits = std::bit_cast<uint64_t>(number + 0.0);  // Negative zero is equal to zero.
    return bits >> 63 != 0 ? ~bits : bits | uint64_t{1} << 63;
}

bool is_same(Value left, Value right) {
    return left.kind() == right.kind() &&
           (left.has_text() ? left.view() == right.view() : left.payload == right.payload);
}

// By `order` alone. In a short list, counting the smaller ones has no branch to mispredict.
template <typename Item>
void sort_by_order(std::span<Item> items) {
    if (items.size() > kMostRanked) return (void)std::ranges::sort(items, {}, &Item::order);
    alignas(Item) std::array<std::byte, kMostRanked * sizeof(Item)> ranked;
    for (size_t index = 0; index < items.size(); ++index) {
        const uint64_t order = items[index].order;
        size_t rank = 0;
        for (size_t other = 0; other < items.size(); ++other)
            rank += size_t{items[other].order < order} + (size_t{items[other].order == order} & size_t{other < index});
        std::memcpy(&ranked[rank * sizeof(Item)], &items[index], sizeof(Item));
    }
    std::ranges::copy(std::span(ranked).first(items.size_bytes()), std::as_writable_bytes(items).begin());
}

// Orders each run that `order` leaves equal. False if equal values can be told apart.
template <typename Item>
bool settle_ties(std::span<Item> items, bool are_texts) {
    const auto text_of = [](const Item& item) { return item.value.view(); };
    for (size_t first = 0, end = 1; first < items.size(); first = end++) {
        while (end < items.size() && items[end].order == items[first].order) ++end;
        if (end - first == 1) continue;
        if (are_texts) std::ranges::sort(items.subspan(first, end - first), {}, text_of);
        for (size_t index = first + 1; index < end; ++index) {
            const bool is_equal = !are_texts || text_of(items[index - 1]) == text_of(items[index]);
            if (is_equal && !is_same(items[index - 1].value, items[index].value)) return false;
        }
    }
    return true;
}

}  // namespace

bool ValueSorter::add(Conversions& rules, Value value) {
    if (value.kind() != Kind::Number && value.kind() != Kind::String && value.kind() != Kind::Input) return false;
    const std::optional<double> number = as_comparable_number(rules, value);
    if (!number && rules.reads_tables && is_ambiguous_number(rules, value)) return false;
    if (number) numbers_.push_back({order_of_number(*number), value});
    if (!number) texts_.push_back({leading_word({value}), value});
    return number ? !std::isnan(*number) : !rules.ignores_case && !rules.collates;
}

std::span<Value> ValueSorter::sort(Conversions& rules, const Array& array, ThreadPool* pool) {
    numbers_.clear();
    texts_.clear();
    sorted_.clear();
    bool is_plain = true;
    array.for_each_value([&](Value value) { is_plain = is_plain && add(rules, value); });
    if (!is_plain) return {};
    for (std::vector<Item>* items : {&numbers_, &texts_}) {
        const bool are_texts = items == &texts_;
        const auto less = [&](const Item& left, const Item& right) {
            return left.order != right.order || !are_texts ? left.order < right.order
                                                           : left.value.view() < right.value.view();
        };
        std::atomic<bool> is_settled = true;
        sort_in_buckets(
            pool, std::span(*items), [&] { return less; },
            [&](std::span<Item> bucket) {
                sort_by_order(bucket);
                if (!settle_ties(bucket, are_texts)) is_settled = false;
            });
        if (!is_settled) return {};
        for (const Item& item : *items) sorted_.push_back(item.value);
    }
    return sorted_;
}

}  // namespace jitawk
