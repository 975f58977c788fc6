#include "runtime/value/value_sort.h"

#include <cmath>

#include "runtime/support/radix_sort.h"
#include "runtime/value/table_numbers.h"

namespace jitawk {
namespace {

// Room for a list, which for a short one is on the stack.
template <typename Item>
class Scratch {
public:
    explicit Scratch(size_t count) {
        if (count > kShort) long_.reserve(count);
    }
    Item* data() { return long_.capacity() > 0 ? long_.data() : reinterpret_cast<Item*>(short_.data()); }

private:
    static constexpr size_t kShort = 64;

    alignas(Item) std::array<std::byte, kShort * sizeof(Item)> short_;
    Storage<Item> long_;
};

// No two of these that are equal can be told apart, so they are sorted as bare words.
bool has_only_plain_numbers(const Array& array) {
    constexpr auto kNegativeZero = std::bit_cast<uint64_t>(-0.0);
    bool is_plain = array.cells() == Cells::Unboxed;
    if (is_plain)
        array.for_each_cell([&](Cell cell) {
            is_plain &= cell.bits != kNegativeZero && !std::isnan(std::bit_cast<double>(cell.bits));
        });
    return is_plain;
}

void sort_words(std::span<Cell> cells, ThreadPool* pool) {
    const auto order_of = [](Cell cell) {
        return cell.bits ^ (static_cast<uint64_t>(static_cast<int64_t>(cell.bits) >> 63) | uint64_t{1} << 63);
    };
    radix_sort_in_place(cells, order_of, pool);
}

void sort_plain_numbers(const Array& source, Array& target, ThreadPool* pool) {
    const size_t count = source.size();
    if (Cell* list = &source == &target ? target.as_list(count) : nullptr) {
        target.forget_history();
        return sort_words({list, count}, pool);
    }
    Scratch<Cell> cells(count);
    source.for_each_cell([next = cells.data()](Cell cell) mutable { *next++ = cell; });
    sort_words({cells.data(), count}, pool);
    target.assign_list(count, [next = cells.data()]() mutable { return next++->number(); });
}

// Orders texts by their bytes from `offset` on, eight at a time.
void sort_texts(std::span<Value> texts, size_t offset, ThreadPool* pool) {
    constexpr size_t kDeepest = 64;
    if (offset == kDeepest) return (void)std::ranges::sort(texts, {}, &Value::view);
    struct Item {
        uint64_t order;
        Value text;
    };
    Scratch<Item> room(texts.size());
    const std::span items(room.data(), texts.size());
    std::ranges::transform(texts, items.begin(), [&](Value text) { return Item{word_at(text.view(), offset), text}; });
    radix_sort(items, [](const Item& item) { return item.order; }, pool);
    std::ranges::transform(items, texts.begin(), &Item::text);
    for_each_tie(items, pool, [&](size_t first, size_t count, ThreadPool* spare_pool) {
        const std::span tied = texts.subspan(first, count);
        const size_t end = offset + sizeof(uint64_t);
        const auto may_differ = [&](Value text) { return text.size() > end || text.size() != tied.front().size(); };
        if (std::ranges::any_of(tied, may_differ)) sort_texts(tied, end, spare_pool);
    });
}

class ValueSorter {
public:
    ValueSorter(Conversions& rules, size_t count) : rules_(rules), texts_(count), numbers_(count) {}

    bool add(Value value) {
        if (!value.is_number() && !value.is_numeral() && value.kind() != Kind::String && value.kind() != Kind::Input)
            return false;
        const std::optional<double> number =
            value.has_number() ? value.as_number() : as_comparable_number(rules_, value);
        if (number) numbers_.data()[number_count_++] = {order_of_number(*number), value};
        if (number) return !std::isnan(*number) && !(rules_.reads_tables && is_beyond_exact_integers(*number));
        texts_.data()[text_count_++] = value;
        return !rules_.ignores_case && !rules_.collates && !(rules_.reads_tables && is_ambiguous_number(rules_, value));
    }

    void sort(ThreadPool* pool) {
        radix_sort(numbers(), [](const Item& item) { return item.order; }, pool);
        sort_texts(texts(), 0, pool);
    }

    bool can_tell_equals_apart(bool are_numbers_settled) {
        const auto differ = [](const Item& left, const Item& right) {
            return left.order == right.order && !are_identical(left.value, right.value);
        };
        const auto differ_in_kind = [](Value left, Value right) {
            return left.kind() != right.kind() && left.view() == right.view();
        };
        return (!are_numbers_settled && std::ranges::adjacent_find(numbers(), differ) != numbers().end()) ||
               std::ranges::adjacent_find(texts(), differ_in_kind) != texts().end();
    }

    void hand_over(Heap& heap, Array& target) {
        for (Item& item : numbers()) item.value = heap.keep(item.value);
        for (Value& text : texts()) text = heap.keep(text);
        target.assign_list(number_count_ + text_count_, [&, index = size_t{0}]() mutable {
            return index < number_count_ ? numbers()[index++].value : texts()[index++ - number_count_];
        });
    }

private:
    struct Item {
        uint64_t order;
        Value value;
    };

    std::span<Item> numbers() { return {numbers_.data(), number_count_}; }
    std::span<Value> texts() { return {texts_.data(), text_count_}; }

    Conversions& rules_;
    Scratch<Value> texts_;
    Scratch<Item> numbers_;
    size_t number_count_ = 0;
    size_t text_count_ = 0;
};

}  // namespace

bool try_sorting_values(Conversions& rules, Heap& heap, const Array& source, Array& target, ThreadPool* pool) {
    if (has_only_plain_numbers(source)) {
        sort_plain_numbers(source, target, pool);
        return true;
    }
    ValueSorter sorter(rules, source.size());
    bool is_plain = true;
    source.for_each_cell([&](Cell& cell) { is_plain = is_plain && sorter.add(cell.read(source.cells())); });
    if (!is_plain) return false;
    sorter.sort(pool);
    // A list's equal numbers stay in the order of their keys, which is how they were taken.
    const bool keeps_ties =
        rules.big_numbers == nullptr && source.as_list(source.size()) != nullptr && !source.has_lost_text_key();
    if (sorter.can_tell_equals_apart(keeps_ties)) return false;
    sorter.hand_over(heap, target);
    return true;
}

}  // namespace jitawk
