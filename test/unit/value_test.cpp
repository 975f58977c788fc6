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
    REQUIRE(sort_in_named_order(rules, heap, array, keys.keys(), "@val_num_desc", nullptr));
    CHECK(order() == "bac");
    CHECK_FALSE(sort_in_named_order(rules, heap, array, keys.keys(), "by_size", nullptr));
    const auto comparer = [](std::span<const Value, 4> sides) { return sides[1].as_number() - sides[3].as_number(); };
    sort_by_comparer(rules, heap, array, keys.keys(), comparer);
    CHECK(order() == "cab");
}

TEST_CASE("the functions of POSIX are reserved words, and no others") {
    for (const Builtin& builtin : builtins())
        CHECK(is_reserved_word(builtin.name) == !builtin.has(Builtin::kExtension));
}

}  // namespace
}  // namespace jitawk::test
