#include "runtime/array/sorting.h"

#include <cmath>

#include "runtime/builtins/builtins.h"
#include "runtime/ops/variables.h"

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

// What is compared, worked out once for each element. All of it is owned.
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
    uint64_t bits = 0;
    for (size_t index = 0; index < 6; ++index)
        bits = bits << 8 | (index < text.size() ? static_cast<uint8_t>(text[index]) : 0);
    return static_cast<double>(bits);
}

class Sorter {
public:
    Sorter(Context& context, Criterion criterion) : context_(context), criterion_(criterion) {}
    Sorter(const Sorter&) = delete;
    Sorter& operator=(const Sorter&) = delete;
    ~Sorter() {
        for (const Element& element : elements_) {
            context_.heap.release(element.index);
            context_.heap.release(element.value);
        }
    }

    template <typename Compare>
    void sort(Array& array, std::span<Key> keys, const Compare& compare) {
        std::vector<Item> items;
        items.reserve(keys.size());
        elements_.reserve(keys.size());
        for (const Key key : keys) items.push_back(add(key, ops::peek(*array.find(key))));
        std::vector<Item> spare(items.size() / 2);
        merge_sort(items, spare.data(), compare);
        std::ranges::transform(items, keys.begin(), [&](Item item) { return elements_[item.element].key; });
    }

    int compare(Item left, Item right) {
        if (left.rank != right.rank) return left.rank < right.rank ? -1 : 1;
        if (const int order = compare_numbers(left.number, right.number)) return order;
        return break_tie(elements_[left.element], elements_[right.element], left.rank);
    }

    double ask(const FunctionEntry& function, Item left, Item right) {
        if (context_.unwinding != Unwinding::No) return 0;
        const Element& first = elements_[left.element];
        const Element& second = elements_[right.element];
        const Owned result(
            context_.heap,
            call_function(context_, function, std::array{first.index, first.value, second.index, second.value}));
        return to_number(context_, result.get());
    }

private:
    enum Rank : uint32_t { kUnset, kNumbers, kTexts, kArrays };

    Item add(Key key, Value value) {
        Heap& heap = context_.heap;
        const Value index = heap.keep(key.to_text(context_.scratch));
        Item item{0, static_cast<uint32_t>(elements_.size()), kNumbers};
        const auto by_text = [&](Value text) {
            item.rank = kTexts;
            if (!context_.ignores_case && !context_.options.posix) item.number = leading_bytes(text.view());
        };
        if (criterion_ == Criterion::IndexText) {
            by_text(index);
        } else if (criterion_ == Criterion::IndexNumber) {
            item.number = to_number(context_, index);
        } else if (is_array(value) || criterion_ == Criterion::Function) {
            item.rank = kArrays;
        } else if (criterion_ == Criterion::ValueNumber) {
            item.number = to_number(context_, value);
        } else if (value.is_unset() && criterion_ == Criterion::ValueType) {
            item.rank = kUnset;
        } else if (const auto number = as_comparable_number(context_, value);
                   number && criterion_ == Criterion::ValueType) {
            item.number = *number;
        } else {
            value = to_text(context_, context_.scratch, value);
            by_text(value);
        }
        elements_.push_back({key, index, heap.keep(value)});
        return item;
    }

    [[gnu::noinline]] int break_tie(const Element& left, const Element& right, uint32_t rank) {
        const bool is_by_value = criterion_ >= Criterion::ValueType && rank != kArrays;
        if (is_by_value && (left.value.has_text() || right.value.has_text()) &&
            (rank == kTexts || criterion_ == Criterion::ValueNumber)) {
            const std::string_view first = to_text(context_, context_.scratch, left.value).view();
            const std::string_view second = to_text(context_, context_.scratch, right.value).view();
            if (const int order = compare_strictly(first, second)) return order;
        }
        return compare_strictly(left.index.view(), right.index.view());
    }

    // Texts that differ only in case still have an order.
    int compare_strictly(std::string_view left, std::string_view right) const {
        const int order = compare_texts(context_, left, right);
        return order != 0 || !context_.ignores_case ? order : left.compare(right);
    }

    Context& context_;
    Criterion criterion_;
    std::vector<Element> elements_;
};

}  // namespace

void sort_keys(Context& context, Array& array, const KeyList& keys, std::string_view order) {
    if (order.empty() || order == "@unsorted") return;
    const bool is_descending = order.ends_with("_desc");
    const NamedOrder* named =
        is_descending || order.ends_with("_asc") ? find_named(kOrders, order.substr(0, order.rfind('_'))) : nullptr;
    if (named != nullptr) {
        Sorter sorter(context, named->criterion);
        sorter.sort(array, keys.keys(), [&](Item left, Item right) {
            return is_descending ? sorter.compare(right, left) : sorter.compare(left, right);
        });
        return;
    }
    const FunctionEntry* function =
        find_named(context.program.image.functions, order.substr(order.starts_with("awk::") ? 5 : 0));
    if (function == nullptr || function->unit == kNoUnit)
        context.fail(concat("there is no sort order or function ", in_quotes(order)));
    Sorter sorter(context, Criterion::Function);
    sorter.sort(array, keys.keys(), [&](Item left, Item right) { return sorter.ask(*function, left, right); });
}

}  // namespace jitawk
