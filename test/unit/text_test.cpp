#include "runtime/io/progress.h"
#include "runtime/support/cpu_count.h"
#include "runtime/support/strings.h"
#include "runtime/text/character_index.h"
#include "runtime/text/escapes.h"
#include "runtime/text/replacement.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

std::vector<size_t> character_starts(std::string_view text) {
    std::vector<size_t> starts{0};
    while (starts.back() < text.size())
        starts.push_back(starts.back() + decode(text.substr(starts.back()), Encoding::Utf8).size);
    return starts;
}

std::string random_utf8(Random& random) {
    return random.text({"a", "Z", "plain words", "é", "€", "😀", "\xa9", "\xe2\x82", "\xed\xa0\x80"}, random.size());
}

TEST_CASE("counting and skipping characters agree with decoding one at a time") {
    Random random(1);
    for (int round = 0; round < 2000; ++round) {
        const Padded text(random_utf8(random), "\xa9");
        const std::vector<size_t> starts = character_starts(text.view());
        CHECK(count_characters(text.view()) == starts.size() - 1);
        CharacterIndex index;
        for (int probe = 0; probe < 20; ++probe) {
            const size_t count = random.below(starts.size());
            CHECK(skip_characters(text.view(), count) == starts[count]);
            CHECK(index.offset(text.view(), probe > 0, count) == starts[count]);
        }
    }
}

TEST_CASE("changing case by vector agrees with changing each character") {
    Random random(2);
    for (int round = 0; round < 2000; ++round) {
        const Padded text(random_utf8(random));
        const Encoding encoding = random.pick({Encoding::Bytes, Encoding::Utf8});
        std::string expected;
        for (std::string_view rest = text.view(); !rest.empty(); rest.remove_prefix(decode(rest, encoding).size)) {
            expected += encode(to_upper(decode(rest, encoding).code, encoding), encoding);
        }
        Buffer actual;
        append_in_case(actual, text.view(), LetterCase::Upper, encoding);
        CHECK(actual.view() == expected);
    }
}

TEST_CASE("a portable spelling reads the same in every dialect") {
    Random random(3);
    for (int round = 0; round < 2000; ++round) {
        const std::string text =
            random.text({"\\", "\"", "\n", "\x01", "7", "x", "é", "/", "&", {"\0", 1}}, random.below(8));
        for (const Dialect& dialect : kDialects)
            CHECK(decode_string(spell_portably(text), dialect, Encoding::Utf8).text == text);
    }
}

TEST_CASE("each rule set reads four backslashes and an ampersand in its own way") {
    const auto read = [](std::string_view rules) {
        return describe_replacement(R"(\\\\&)", *find_named(kSubRules, rules));
    };
    CHECK(read("gawk") == R"(\\<match>)");
    CHECK(read("gawk3") == R"(\\&)");
    CHECK(read("historical") == R"(\\\&)");
    CHECK(read("bwk") == R"(\\\<match>)");
    CHECK(describe_replacement(R"(\2\q\0)", kGensubRules) == "<2>q<match>");
}

TEST_CASE("a CPU quota is rounded up") {
    CHECK(cpus_in_quota("150000 100000\n") == 2);
    CHECK(cpus_in_quota("20000\n100000\n") == 1);
    CHECK_FALSE(cpus_in_quota("max 100000\n"));
    CHECK_FALSE(cpus_in_quota("-1\n100000\n"));
}

TEST_CASE("progress shows the time left only when the end is known") {
    CHECK(Progress::describe(50'000'000, 700'000'000, 5) == "50.0 MB of 700.0 MB, 10.0 MB/s, 1:05 left");
    CHECK(Progress::describe(50'000'000, 0, 5) == "50.0 MB, 10.0 MB/s");
}

}  // namespace
}  // namespace jitawk::test
