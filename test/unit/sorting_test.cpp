#include "runtime/value/sorting.h"

#include <cmath>

#include "runtime/support/radix_sort.h"
#include "runtime/value/key_list.h"
#include "runtime/value/value_sort.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

constexpr SortMeans kPlainSort{nullptr, false};

// Arrays of many styles, and what the plain sort makes of them.
struct Sorting {
    Value any_value(size_t style) {
        if (style == 0) return Value::number(static_cast<double>(random.below(random.pick({5U, 9999U}))));
        if (style == 1) return Value::number(random.pick({0.0, -0.0, 1e300, -2.5, 0.1, 1e-300, std::nan("")}));
        if (style == 2) return Value::number((static_cast<double>(random.below(1'000'000)) - 5000) / 7);
        if (style == 6) return any_value(random.below(6));
        const std::string text = style == 3
                                     ? random.text({"a", "b", "samefirst", {"\0", 1}, "é"}, random.below(12))
                                     : random.text({"1", "0", "-", ".", "7", style == 4 ? "2" : "a"}, random.below(5));
        const Value input = texts.emplace_back(heap, heap.copy(text, style == 3 ? Kind::String : Kind::Input)).get();
        return random.below(4) == 0 ? input : to_numeral(rules, input);
    }

    void fill(Array& array, size_t style, size_t count) {
        const std::string_view prefix = random.pick<std::string_view>({"list", "", "k", "a customer with the number "});
        while (array.size() < count) {
            const Padded key(prefix == "list" ? concat(array.size() + 1) : concat(prefix, random.below(20 * count)));
            array.put(Key::of_text(key.view()), heap.keep(any_value(style)));
        }
    }

    bool has_values_in_order(const Array& sorted, const Array& original) {
        const KeyList keys(heap, original);
        sort_in_named_order(rules, heap, original, keys.keys(), "@val_type_asc", kPlainSort);
        int64_t index = 0;
        return sorted.size() == keys.size() && std::ranges::all_of(keys.keys(), [&](Key key) {
                   return are_identical(sorted.get(Key::integer(++index)), original.get(key));
               });
    }

    void check_named_orders(const Array& array, SortMeans means) {
        for (const char* criterion : {"@ind_str", "@ind_num", "@val_type", "@val_str", "@val_num"}) {
            const std::string order = concat(criterion, random.pick({"_asc", "_desc"}));
            CAPTURE(order);
            const KeyList plain(heap, array);
            const KeyList fast(heap, array);
            sort_in_named_order(rules, heap, array, plain.keys(), order, kPlainSort);
            sort_in_named_order(rules, heap, array, fast.keys(), order, means);
            REQUIRE(std::ranges::equal(plain.keys(), fast.keys(), &Key::has_same_bits));
        }
    }

    Surroundings around;
    Conversions rules{around.rules};
    Random random{1};
    Heap heap;
    std::vector<Owned> texts;
    ThreadPool pool{3};
};

Cells cells_for(size_t style) { return style < 3 ? Cells::Unboxed : Cells::Boxed; }

TEST_CASE("a radix sort is a stable sort") {
    Random random(1);
    ThreadPool pool(3);
    using Item = std::array<uint64_t, 2>;
    for (int round = 0; round < 60; ++round) {
        std::vector<Item> items(random.below(random.pick({30U, 3000U, 120'000U})));
        const size_t variety = random.pick({1U, 3U, 5000U, 1U << 30});
        const size_t most_shift = random.pick({1U, 34U});
        for (uint64_t place = 0; Item & item : items)
            item = {random.below(variety) << random.below(most_shift), place++};
        std::vector<Item> expected = items;
        std::ranges::sort(expected);
        radix_sort(std::span(items), [](const Item& item) { return item[0]; }, round % 2 == 0 ? &pool : nullptr);
        REQUIRE((items == expected));
    }
}

TEST_CASE("a radix sort in place gives the same order") {
    Random random(1);
    ThreadPool pool(3);
    for (int round = 0; round < 24; ++round) {
        std::vector<uint64_t> items(120'000 + random.below(400'000));
        const size_t variety = random.pick({1U, 3U, 5000U, 1U << 30});
        const size_t most_shift = random.pick({1U, 34U});
        for (uint64_t& item : items) item = random.below(variety) << random.below(most_shift);
        if (round % 3 == 0) std::ranges::sort(items, std::greater());
        std::vector<uint64_t> expected = items;
        std::ranges::sort(expected);
        radix_sort_in_place(std::span(items), std::identity(), round % 2 == 0 ? &pool : nullptr);
        REQUIRE((items == expected));
    }
}

TEST_CASE_FIXTURE(Sorting, "sorting by values alone gives the general order, or declines") {
    int taken = 0;
    for (size_t round = 0; round < 5000; ++round) {
        Array array(heap, cells_for(round % 7));
        Array sorted(heap, array.cells());
        fill(array, round % 7, round < 7 ? 50'000 : random.below(random.pick({5U, 200U})));
        if (!try_sorting_values(rules, heap, array, sorted, &pool)) continue;
        ++taken;
        REQUIRE(has_values_in_order(sorted, array));
        REQUIRE(try_sorting_values(rules, heap, array, array, &pool));
        REQUIRE(has_values_in_order(array, sorted));
    }
    CHECK(taken > 3000);
}

TEST_CASE_FIXTURE(Sorting, "a named order by radix is that by comparing") {
    for (size_t round = 0; round < 700; ++round) {
        Array array(heap, cells_for(round % 7));
        fill(array, round % 7, random.below(400));
        check_named_orders(array, {nullptr, true});
    }
}

TEST_CASE_FIXTURE(Sorting, "sorting on threads gives the order that one thread does") {
    for (const size_t style : {0U, 0U, 3U, 4U, 6U}) {
        Array array(heap, cells_for(style));
        fill(array, style, 50'000);
        check_named_orders(array, {&pool, true});
        if (style == 3) check_named_orders(array, {&pool, false});
    }
}

}  // namespace
}  // namespace jitawk::test
