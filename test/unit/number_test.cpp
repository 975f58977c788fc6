#include <cmath>
#include <cstdio>

#include "runtime/support/strings.h"
#include "runtime/text/format.h"
#include "runtime/text/number_format.h"
#include "runtime/text/number_parse.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

double random_number(Random& random) {
    const double whole = static_cast<double>(random.bits() >> random.below(64));
    const double power = kPowersOfTen[random.below(12)];
    const double magnitude = random.pick({whole, whole / power, static_cast<double>(random.below(100000)) / power,
                                          (whole + 0.5) / power, std::nextafter(power, 0.0), 1 / power, power - 0.5,
                                          std::ldexp(whole, 300), std::ldexp(whole, -300)});
    return random.below(3) == 0 ? -magnitude : magnitude;
}

template <typename Argument>
std::string c_format(const std::string& format, Argument argument) {
    std::array<char, 512> text{};
    std::snprintf(text.data(), text.size(), format.c_str(), argument);
    return text.data();
}

std::string our_format(const std::string& format, double number) {
    Buffer text;
    append_formatted_number(text, parse_format(format).pieces[0].conversion, number);
    return std::string(text.view());
}

std::string random_modifiers(Random& random) {
    return concat('%', random.text({"", "", "", "-", "+", " ", "0", "#"}, 2), random.pick({"", "", "3", "12", "50"}),
                  random.pick({"", "", ".0", ".1", ".2", ".6", ".9", ".12", ".17"}));
}

TEST_CASE("short numbers parse as strtod() does") {
    Random random(1);
    size_t accepted = 0;
    for (int round = 0; round < 200000; ++round) {
        const std::string text =
            random.text({"0", "1", "5", "9", "7", "3", ".", "-", "e", "/", ":", "\xb0"}, random.below(11));
        double number = 0;
        if (!parse_short_number(Padded(text).view(), number)) continue;
        ++accepted;
        CAPTURE(text);
        char* end = nullptr;
        CHECK(std::bit_cast<uint64_t>(number) == std::bit_cast<uint64_t>(std::strtod(text.c_str(), &end)));
        CHECK(*end == 0);
    }
    CHECK(accepted > 10000);
}

TEST_CASE("a number is the longest prefix, and only a signed word is infinite") {
    CHECK(parse_number(" 3.5e1 ").is_whole_text);
    CHECK(parse_number("3.5kg").value == 3.5);
    CHECK_FALSE(parse_number("3.5kg").is_whole_text);
    CHECK(parse_number("0x1A").value == 0);
    CHECK(parse_number("0x1A", {.non_decimal = true}).value == 26);
    CHECK(parse_number("017", {.non_decimal = true}).value == 15);
    CHECK(parse_number("018", {.non_decimal = true}).value == 18);
    CHECK(parse_number("12,50", {.decimal_comma = true}).value == 12.5);
    CHECK(parse_number("inf").value == 0);
    CHECK(std::isinf(parse_number("-inf").value));
    CHECK(std::isinf(parse_number("1e999").value));
}

TEST_CASE("floating conversions give the C library's digits") {
    Random random(2);
    for (int round = 0; round < 200000; ++round) {
        const std::string format = random_modifiers(random) + random.pick({"f", "g", "g", "e"});
        const double number = random_number(random);
        CAPTURE(format);
        CHECK(our_format(format, number) == c_format(format, number));
    }
}

TEST_CASE("integer conversions give the C library's digits") {
    Random random(3);
    for (int round = 0; round < 100000; ++round) {
        const std::string modifiers = random_modifiers(random);
        const char* letter = random.pick({"d", "d", "x", "o", "u", "X"});
        const auto integer = static_cast<int64_t>(random.bits()) >> (11 + random.below(53));
        CAPTURE(modifiers);
        CHECK(our_format(modifiers + letter, static_cast<double>(integer)) ==
              c_format(concat(modifiers, 'l', letter), integer));
    }
}

TEST_CASE("integers print in full") {
    Random random(4);
    for (int round = 0; round < 100000; ++round) {
        const int64_t integer = round == 0 ? INT64_MIN : static_cast<int64_t>(random.bits()) >> random.below(64);
        Buffer text;
        append_integer(text, integer);
        CHECK(text.view() == std::to_string(integer));
    }
}

}  // namespace
}  // namespace jitawk::test
