#include "runtime/value/sorting.h"

#include <cmath>

#include "runtime/support/bucket_sort.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

enum class Criterion : uint8_t { IndexText, IndexNumber, ValueType, ValueText, ValueNumber, Function };

struct NamedOrder {
    std::string_view name;
    Criterion criterion;
};

constexpr NamedOrder kOrders[] = {{"@ind_str", Criterion::IndexText},
                                  {"@ind_num", Criterion::IndexNumber},
                                  {"@val_type", Criterion::ValueType},
                                  {"@val_str", Criterion::ValueText},
                                  {"@val_num", Criterion::ValueNumber}};

// What is compared, worked out once for each element. All of it is owned. An order by value seldom needs the index.
struct Element {
    Key key;
    Value index;
    Value value;
};

// Small, since sorting moves it about. Most comparisons end at the rank or the number.
struct Item {
    double number;
    uint32_t element;
    uint32_t rank;
};

// A comparison function may be inconsistent, even random, which would take std::sort out of bounds.
template <typename Compare>
void merge_sort(std::span<Item> items, Item* spare, const Compare& compare) {
    if (items.size() < 2) return;
    if (items.size() == 2) {
        if (!(compare(items[0], items[1]) <= 0)) std::swap(items[0], items[1]);
        return;
    }
    const size_t half = items.size() / 2;
    merge_sort(items.first(half), spare, compare);
    merge_sort(items.subspan(half), spare, compare);
    std::copy_n(items.begin(), half, spare);
    size_t left = 0;
    size_t right = half;
    for (Item* next = items.data(); left < half; ++next) {
        *next = right == items.size() || compare(spare[left], items[right]) <= 0 ? spare[left++] : items[right++];
    }
}

int compare_numbers(double left, double right) {
    if (left < right) return -1;
    if (left > right) return 1;
    return static_cast<int>(std::isnan(left)) - static_cast<int>(std::isnan(right));
}

// Orders as the first bytes of the text do, and fits a double exactly.
double leading_bytes(std::string_view text) {
    const uint64_t kept = (uint64_t{1} << 8 * std::min<size_t>(text.size(), 6)) - 1;
    return static_cast<double>(static_cast<int64_t>(__builtin_bswap64(load<uint64_t>(text.data()) & kept) >> 16));
}

// In such an array gawk does not compare keys to break a tie of values, so they stay ascending in either direction.
bool has_only_had_small_integers(const Array& array, std::span<const Key> keys) {
    return !array.has_lost_text_key() &&
           std::ranges::all_of(keys, [](Key key) { return key.form() == Key::kInteger && key.low <= INT32_MAX; });
}

class Sorter {
public:
    Sorter(Conversions& rules, Heap& heap, Criterion criterion) : rules_(rules), heap_(heap), criterion_(criterion) {}
    Sorter(const Sorter&) = delete;
    Sorter& operator=(const Sorter&) = delete;
    ~Sorter() {
        for (const Element& element : elements_) {
            heap_.release(element.index);
            heap_.release(element.value);
        }
    }

    // Room for the texts of two items that are compared.
    using Scratch = std::array<Buffer, 2>;

    void sort(Array& array, std::span<Key> keys, ThreadPool* pool, const auto& compare) {
        keeps_ties_ = is_by_value() && rules_.big_numbers == nullptr && has_only_had_small_integers(array, keys);
        std::vector<Item> items;
        items.reserve(keys.size());
        elements_.reserve(keys.size());
        for (const Key key : keys) items.push_back(add(key, contents_of(*array.find(key))));
        const auto make_less = [&] {
            return
                [&, scratch = Scratch()](Item left, Item right) mutable { return compare(left, right, scratch) < 0; };
        };
        sort_in_buckets(suits_threads() ? pool : nullptr, std::span(items), make_less, [&](std::span<Item> bucket) {
            std::vector<Item> spare(bucket.size() / 2);
            Scratch scratch;
            merge_sort(bucket, spare.data(), [&](Item left, Item right) { return compare(left, right, scratch); });
        });
        std::ranges::transform(items, keys.begin(), [&](Item item) { return elements_[item.element].key; });
    }

    int compare(Item left, Item right, Scratch& scratch) const {
        if (left.rank != right.rank) return left.rank < right.rank ? -1 : 1;
        if (const int order = compare_numbers(left.number, right.number)) return order;
        if (is_by_value() && left.rank == kNumbers && is_beyond_exact_integers(left.number)) [[unlikely]] {
            if (const int order =
                    compare_long_integers(rules_, elements_[left.element].value, elements_[right.element].value))
                return order;
        }
        return break_tie(elements_[left.element], elements_[right.element], left.rank, scratch);
    }

    double ask(const ElementComparer& comparer, Item left, Item right) {
        const Element& first = elements_[left.element];
        const Element& second = elements_[right.element];
        return comparer(std::array{first.index, first.value, second.index, second.value});
    }

private:
    enum Rank : uint32_t { kUnset, kNumbers, kTexts, kArrays };

    bool is_by_value() const { return criterion_ >= Criterion::ValueType && criterion_ != Criterion::Function; }

    // Comparing must then convert no number, and the order must be one that any way of sorting arrives at.
    bool suits_threads() const {
        const auto has_text = [](const Element& element) { return element.value.has_text(); };
        return rules_.big_numbers == nullptr && !(rules_.reads_tables && has_huge_number_) &&
               (criterion_ != Criterion::ValueNumber || std::ranges::all_of(elements_, has_text) ||
                std::ranges::none_of(elements_, has_text));
    }

    Item add(Key key, Value value) {
        const Value index = is_by_value() ? Value() : heap_.keep(key.to_text(rules_.digits));
        Item item{0, static_cast<uint32_t>(elements_.size()), kNumbers};
        const auto by_text = [&](Value text) {
            item.rank = kTexts;
            if (!rules_.ignores_case && !rules_.collates) item.number = leading_bytes(text.view());
        };
        if (criterion_ == Criterion::IndexText) {
            by_text(index);
        } else if (criterion_ == Criterion::IndexNumber) {
            item.number = to_number(rules_, index);
        } else if (is_array(value) || criterion_ == Criterion::Function) {
            item.rank = kArrays;
        } else if (criterion_ == Criterion::ValueNumber) {
            item.number = to_number(rules_, value);
        } else if (value.is_unset() && criterion_ == Criterion::ValueType) {
            item.rank = kUnset;
        } else if (const auto number = as_comparable_number(rules_, value);
                   number && criterion_ == Criterion::ValueType) {
            item.number = *number;
        } else {
            if (rules_.reads_tables && criterion_ == Criterion::ValueType)
                check_comparison(rules_, value, value, Asking::Order);
            value = to_text(rules_, rules_.digits, value);
            by_text(value);
        }
        has_huge_number_ |= item.rank == kNumbers && is_beyond_exact_integers(item.number);
        elements_.push_back({key, index, heap_.keep(value)});
        return item;
    }

    [[gnu::noinline]] int break_tie(const Element& left, const Element& right, uint32_t rank, Scratch& scratch) const {
        if (rules_.big_numbers != nullptr && rank == kNumbers) {
            const Order order = is_by_value() ? rules_.big_numbers->compare(left.value, right.value)
                                              : rules_.big_numbers->compare(left.index, right.index);
            if (order == Order::Less || order == Order::Greater) return order == Order::Less ? -1 : 1;
        }
        if (is_by_value() && rank != kArrays && (left.value.has_text() || right.value.has_text()) &&
            (rank == kTexts || criterion_ == Criterion::ValueNumber)) {
            const std::string_view first = to_text(rules_, scratch[0], left.value).view();
            const std::string_view second = to_text(rules_, scratch[1], right.value).view();
            if (const int order = compare_strictly(first, second)) return order;
        }
        if (!is_by_value()) return compare_strictly(left.index.view(), right.index.view());
        if (keeps_ties_) return 0;
        return compare_strictly(left.key.to_text(scratch[0]).view(), right.key.to_text(scratch[1]).view());
    }

    // Texts that differ only in case still have an order.
    int compare_strictly(std::string_view left, std::string_view right) const {
        const int order = compare_texts(rules_, left, right);
        return order != 0 || !rules_.ignores_case ? order : left.compare(right);
    }

    Conversions& rules_;
    Heap& heap_;
    Criterion criterion_;
    bool keeps_ties_ = false;
    std::vector<Element> elements_;
    bool has_huge_number_ = false;
};

}  // namespace

bool sort_in_named_order(Conversions& rules, Heap& heap, Array& array, std::span<Key> keys, std::string_view order,
                         ThreadPool* pool) {
    if (order.empty() || order == "@unsorted") return true;
    const bool is_descending = order.ends_with("_desc");
    const NamedOrder* named =
        is_descending || order.ends_with("_asc") ? find_named(kOrders, order.substr(0, order.rfind('_'))) : nullptr;
    if (named == nullptr) return false;
    Sorter sorter(rules, heap, named->criterion);
    sorter.sort(array, keys, pool, [&](Item left, Item right, Sorter::Scratch& scratch) {
        return is_descending ? sorter.compare(right, left, scratch) : sorter.compare(left, right, scratch);
    });
    return true;
}

void sort_by_comparer(Conversions& rules, Heap& heap, Array& array, std::span<Key> keys,
                      const ElementComparer& comparer) {
    Sorter sorter(rules, heap, Criterion::Function);
    sorter.sort(array, keys, nullptr,
                [&](Item left, Item right, Sorter::Scratch&) { return sorter.ask(comparer, left, right); });
}

}  // namespace jitawk
