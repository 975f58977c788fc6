#include "runtime/builtins/builtins.h"
#include "runtime/program/specials.h"
#include "runtime/value/key_list.h"
#include "runtime/value/printf.h"
#include "runtime/value/sorting.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

TEST_CASE("a formatter needs only the rules of conversion") {
    const Surroundings around;
    Conversions rules(around.rules);
    rules.conversion_format = NumberFormat("%.2g");
    const Padded format("%s|%*d|%c");
    const Padded input("65");
    const std::array<Value, 5> arguments{Text::view_of(format.view()), Value::number(3.14159), Value::number(-4),
                                         Value::number(7.9), Text::view_of(input.view(), Kind::Input)};
    Buffer text;
    append_printf(rules, text, arguments);
    CHECK(text.view() == "3.1|7   |A");
}

TEST_CASE("a table sorts by a named order, or by a comparer") {
    const Surroundings around;
    Conversions rules(around.rules);
    Heap heap;
    Array array(heap);
    for (const auto& [name, number] : {std::pair("b", 10), {"c", 2}, {"a", 9}}) array.set(name, number);
    const KeyList keys(heap, array);
    const auto order = [&] {
        std::string names;
        for (const Key key : keys.keys()) names += key.to_text(rules.digits).view();
        return names;
    };
    REQUIRE(sort_in_named_order(rules, heap, array, keys.keys(), "@val_num_desc", {nullptr, true}));
    CHECK(order() == "bac");
    CHECK_FALSE(sort_in_named_order(rules, heap, array, keys.keys(), "by_size", {nullptr, true}));
    const auto comparer = [](std::span<const Value, 4> sides) { return sides[1].as_number() - sides[3].as_number(); };
    sort_by_comparer(rules, heap, array, keys.keys(), comparer);
    CHECK(order() == "cab");
}

TEST_CASE("a numeral has the number and the text of the input that it was") {
    const Surroundings around;
    Conversions rules(around.rules);
    Random random(1);
    int taken = 0;
    for (int round = 0; round < 200'000; ++round) {
        const auto digits = [&] { return random.text({"0", "0", "9", "9", "1", "4", "5"}, random.below(10)); };
        const Padded text(
            concat(random.pick({"", "", "-", "+", " "}), digits(), random.pick({"", ".", ".", "e"}), digits()), "5.5");
        const Value input = Text::view_of(text.view(), Kind::Input);
        const Value numeral = to_numeral(rules, input);
        taken += numeral.is_numeral() ? 1 : 0;
        REQUIRE(to_string(rules, numeral) == text.view());
        REQUIRE(std::bit_cast<uint64_t>(to_number(rules, numeral)) == std::bit_cast<uint64_t>(to_number(rules, input)));
        REQUIRE(type_name(rules, numeral) == type_name(rules, input));
    }
    CHECK(taken > 40'000);
}

TEST_CASE("the functions of POSIX are reserved words, and no others") {
    for (const Builtin& builtin : builtins())
        CHECK(is_reserved_word(builtin.name) == !builtin.has(Builtin::kExtension));
}

}  // namespace
}  // namespace jitawk::test
