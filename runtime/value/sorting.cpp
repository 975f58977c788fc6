#include "runtime/value/sorting.h"

#include "runtime/support/bucket_sort.h"
#include "runtime/support/radix_sort.h"
#include "runtime/value/big_numbers.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

enum class Criterion : uint8_t { IndexText, IndexNumber, ValueType, ValueText, ValueNumber };

struct NamedOrder {
    std::string_view name;
    Criterion criterion;
};

constexpr NamedOrder kOrders[] = {{"@ind_str", Criterion::IndexText},
                                  {"@ind_num", Criterion::IndexNumber},
                                  {"@val_type", Criterion::ValueType},
                                  {"@val_str", Criterion::ValueText},
                                  {"@val_num", Criterion::ValueNumber}};

const NamedOrder* find_order(std::string_view order) {
    return order.ends_with("_desc") || order.ends_with("_asc") ? find_named(kOrders, order.substr(0, order.rfind('_')))
                                                               : nullptr;
}

// Borrowed. An order by index has no value.
struct Element {
    Key key;
    Value value;
};

// Small, since sorting moves it about. Most comparisons end at the rank or the order.
struct Item {
    uint64_t order;  // Of a number, or of a text's first bytes.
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

// In such an array gawk does not compare keys to break a tie of values, so they stay ascending in either direction.
bool has_only_had_small_integers(const Array& array, std::span<const Key> keys) {
    return !array.has_lost_text_key() &&
           std::ranges::all_of(keys, [](Key key) { return key.form() == Key::kInteger && key.low <= INT32_MAX; });
}

class NamedSorter {
public:
    NamedSorter(Conversions& rules, Heap& heap, Criterion criterion, bool is_descending)
        : rules_(rules), heap_(heap), criterion_(criterion), is_descending_(is_descending) {}

    void sort(const Array& array, std::span<Key> keys, SortMeans means) {
        keeps_ties_ = is_by_value() && rules_.big_numbers == nullptr && has_only_had_small_integers(array, keys);
        elements_.reserve(keys.size());
        Storage<Item> storage;
        storage.reserve(keys.size());
        const std::span items(storage.data(), keys.size());
        for (size_t place = 0; place < keys.size(); ++place)
            items[place] = add(place, keys[place], is_by_value() ? listed_element(array, keys, place) : Value());
        ThreadPool* const pool = suits_threads() ? means.pool : nullptr;
        means.uses_radix ? sort_by_radix(items, pool) : sort_by_comparing(items, pool);
        std::ranges::transform(items, keys.begin(), [&](Item item) { return elements_[item.element].key; });
    }

private:
    enum Rank : uint32_t { kUnset, kNumbers, kTexts, kArrays };
    // Room for the texts of two items that are compared.
    using Scratch = std::array<Buffer, 2>;

    static bool is_input_or_text(Value value) { return value.has_text() || value.is_numeral(); }
    bool is_by_value() const { return criterion_ >= Criterion::ValueType; }
    bool has_plain_texts() const { return !rules_.ignores_case && !rules_.collates; }
    uint64_t directed(uint64_t order) const { return is_descending_ ? ~order : order; }

    // Comparing must then convert no number, and the order must be one that any way of sorting arrives at.
    bool suits_threads() const {
        return rules_.big_numbers == nullptr && !(rules_.reads_tables && has_huge_number_) &&
               (criterion_ != Criterion::ValueNumber || !has_texts_ || !has_others_);
    }

    Item add(size_t place, Key key, Value value) {
        Item item{0, static_cast<uint32_t>(place), kNumbers};
        const auto by_number = [&](double number) {
            item.order = order_of_number(number);
            has_huge_number_ |= is_beyond_exact_integers(number);
        };
        const auto by_text = [&](Value text) {
            item.rank = kTexts;
            if (has_plain_texts()) item.order = word_at(text.view(), 0);
        };
        if (criterion_ == Criterion::IndexText) {
            by_text(key.to_text(rules_.digits));
        } else if (criterion_ == Criterion::IndexNumber) {
            by_number(key.form() == Key::kInteger ? static_cast<double>(key.low)
                                                  : to_number(rules_, key.to_text(scratch_)));
        } else if (is_array(value)) {
            item.rank = kArrays;
        } else if (criterion_ == Criterion::ValueNumber) {
            by_number(to_number(rules_, value));
        } else if (value.is_unset() && criterion_ == Criterion::ValueType) {
            item.rank = kUnset;
        } else if (const auto number = as_comparable_number(rules_, value);
                   number && criterion_ == Criterion::ValueType) {
            by_number(*number);
        } else {
            if (rules_.reads_tables && criterion_ == Criterion::ValueType)
                check_comparison(rules_, value, value, Asking::Order);
            if (!value.has_text())
                value = made_texts_.emplace_back(heap_, heap_.keep(to_text(rules_, scratch_, value))).get();
            by_text(value);
        }
        (is_input_or_text(value) ? has_texts_ : has_others_) = true;
        has_several_ranks_ |= place > 0 && last_rank_ != item.rank;
        last_rank_ = item.rank;
        elements_[place] = {key, value};
        item.order = directed(item.order);
        return item;
    }

    void sort_by_radix(std::span<Item> items, ThreadPool* pool) const {
        if (has_several_ranks_) radix_sort(items, [&](Item item) { return directed(item.rank); }, pool);
        while (!items.empty()) {
            const auto end =
                std::ranges::partition_point(items, [&](Item item) { return item.rank == items.front().rank; });
            const std::span alike(items.begin(), end);
            items = items.subspan(alike.size());
            sort_in_steps(alike, alike.front().rank == kTexts ? sizeof(uint64_t) : 0, pool);
        }
    }

    // Sorts by `order`, and then the ties by the text that breaks them, from `offset` on.
    void sort_in_steps(std::span<Item> items, size_t offset, ThreadPool* pool) const {
        radix_sort(items, [](Item item) { return item.order; }, pool);
        for_each_tie(items, pool, [&](size_t first, size_t count, ThreadPool* spare_pool) {
            const std::span tied = items.subspan(first, count);
            if (!try_ordering_by_text(tied, offset)) return sort_by_comparing(tied, spare_pool);
            sort_in_steps(tied, offset + sizeof(uint64_t), spare_pool);
        });
    }

    // False, with nothing changed, where that would not pay, or it takes more than one text to break the tie.
    bool try_ordering_by_text(std::span<Item> tied, size_t offset) const {
        constexpr size_t kFewest = 8;
        constexpr size_t kDeepest = 64;
        const bool are_texts = tied.front().rank == kTexts && is_by_value();
        const bool goes_by_key =
            !is_by_value() || (!keeps_ties_ && (criterion_ != Criterion::ValueNumber || !has_texts_));
        if (tied.size() < kFewest || offset == kDeepest || !has_plain_texts() || !suits_threads() ||
            !(are_texts || goes_by_key))
            return false;
        Buffer scratch;
        const auto text_of = [&](Item item) {
            const Element& element = elements_[item.element];
            return (are_texts ? element.value : element.key.to_text(scratch)).view();
        };
        if (std::ranges::none_of(tied, [&](Item item) { return text_of(item).size() > offset; })) return false;
        for (Item& item : tied) item.order = directed(word_at(text_of(item), offset));
        return true;
    }

    void sort_by_comparing(std::span<Item> items, ThreadPool* pool) const {
        const auto make_less = [&] {
            return
                [&, scratch = Scratch()](Item left, Item right) mutable { return compare(left, right, scratch) < 0; };
        };
        sort_in_buckets(pool, items, make_less, [&](std::span<Item> bucket) {
            std::vector<Item> spare(bucket.size() / 2);
            Scratch scratch;
            merge_sort(bucket, spare.data(), [&](Item left, Item right) { return compare(left, right, scratch); });
        });
    }

    int compare(Item left, Item right, Scratch& scratch) const {
        if (left.rank == right.rank && left.order != right.order) return left.order < right.order ? -1 : 1;
        if (is_descending_) std::swap(left, right);
        if (left.rank != right.rank) return left.rank < right.rank ? -1 : 1;
        return break_tie(elements_[left.element], elements_[right.element], left.rank, scratch);
    }

    [[gnu::noinline]] int break_tie(const Element& left, const Element& right, uint32_t rank, Scratch& scratch) const {
        if (is_by_value() && rank == kNumbers && has_huge_number_) [[unlikely]] {
            if (const int order = compare_long_integers(rules_, left.value, right.value)) return order;
        }
        if (rules_.big_numbers != nullptr && rank == kNumbers) {
            const Order order = is_by_value() ? rules_.big_numbers->compare(left.value, right.value)
                                              : rules_.big_numbers->compare(left.key.to_text(scratch[0]),
                                                                            right.key.to_text(scratch[1]));
            if (order == Order::Less || order == Order::Greater) return order == Order::Less ? -1 : 1;
        }
        if (is_by_value() && rank != kArrays && (is_input_or_text(left.value) || is_input_or_text(right.value)) &&
            (rank == kTexts || criterion_ == Criterion::ValueNumber)) {
            const std::string_view first = to_text(rules_, scratch[0], left.value).view();
            const std::string_view second = to_text(rules_, scratch[1], right.value).view();
            if (const int order = compare_strictly(first, second)) return order;
        }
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
    bool is_descending_;
    bool keeps_ties_ = false;
    bool has_huge_number_ = false;
    bool has_texts_ = false;
    bool has_others_ = false;
    bool has_several_ranks_ = false;
    uint32_t last_rank_ = 0;
    Storage<Element> elements_;
    std::vector<Owned> made_texts_;
    Buffer scratch_;
};

}  // namespace

Value listed_element(const Array& array, std::span<const Key> keys, size_t place) {
    Cell* cell = array.find_where_listed(keys[place], place);
    return contents_of(cell != nullptr ? cell->read(array.cells()) : array.get(keys[place]));
}

bool is_named_order(std::string_view order) { return order == "@unsorted" || find_order(order) != nullptr; }

bool sort_in_named_order(Conversions& rules, Heap& heap, const Array& array, std::span<Key> keys,
                         std::string_view order, SortMeans means) {
    if (order.empty() || order == "@unsorted") return true;
    const NamedOrder* named = find_order(order);
    if (named == nullptr) return false;
    NamedSorter(rules, heap, named->criterion, order.ends_with("_desc")).sort(array, keys, means);
    return true;
}

// The function may change the array, so what it is given is held on to.
void sort_by_comparer(Conversions& rules, Heap& heap, const Array& array, std::span<Key> keys,
                      const ElementComparer& comparer) {
    struct Side {
        Key key;
        Owned index;
        Owned value;
    };
    std::vector<Side> sides;
    sides.reserve(keys.size());
    std::vector<Item> items(keys.size());
    for (size_t place = 0; place < keys.size(); ++place) {
        sides.push_back({keys[place],
                         {heap, heap.keep(keys[place].to_text(rules.digits))},
                         {heap, heap.keep(listed_element(array, keys, place))}});
        items[place].element = static_cast<uint32_t>(place);
    }
    std::vector<Item> spare(items.size() / 2);
    merge_sort(items, spare.data(), [&](Item left, Item right) {
        const Side& first = sides[left.element];
        const Side& second = sides[right.element];
        return comparer(std::array{first.index.get(), first.value.get(), second.index.get(), second.value.get()});
    });
    std::ranges::transform(items, keys.begin(), [&](Item item) { return sides[item.element].key; });
}

}  // namespace jitawk
