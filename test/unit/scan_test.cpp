#include "runtime/input/csv.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

template <typename Check>
void for_random_texts(Check check) {
    for (const Scanner* scanner : vector_scanners()) {
        CAPTURE(scanner->name);
        Random random(1);
        for (int round = 0; round < 3000; ++round) {
            const Padded text(
                random.text({"a", "a", "b", " ", "\t", "\n", ",", "\"", "7", "\xc3", {"\0", 1}}, random.size()));
            CAPTURE(text.view());
            check(*scanner, text.view(), random);
        }
    }
}

// A scan may go past its limit, so only the pieces within it are compared.
template <typename Scan>
void check_pieces(const Scanner& scanner, std::string_view text, Random& random, Scan scan) {
    const uint32_t wanted = random.pick({1U, 2U, 9U, 40U, Bounds::kAll});
    Bounds fast;
    Bounds plain;
    const ScanResult result =
        fast.fill(wanted, [&](uint32_t limit, uint32_t* bounds) { return scan(scanner, limit, bounds); });
    plain.fill(Bounds::kAll, [&](uint32_t limit, uint32_t* bounds) { return scan(plain_scanner(), limit, bounds); });
    CHECK(pieces_of(text.data(), fast) ==
          pieces_of(text.data(), plain, result.is_complete ? Bounds::kAll : fast.size()));
    CHECK((result.is_complete || fast.size() >= wanted));
}

ByteRanges random_ranges(Random& random) {
    ByteRanges set;
    for (size_t count = 1 + random.below(ByteRanges::kCapacity); count > 0; --count) {
        const auto first = random.pick<uint8_t>({0, '\t', ' ', '0', 'a', 'b', 0xc0});
        set.add(first, static_cast<uint8_t>(first + random.pick({0, 0, 1, 9, 63})));
    }
    return set;
}

TEST_CASE("vector splitting agrees with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const ByteRanges set = random_ranges(random);
        check_pieces(scanner, text, random, [&](const Scanner& one, uint32_t limit, uint32_t* out) {
            return one.split_blanks(text, limit, out);
        });
        check_pieces(scanner, text, random, [&](const Scanner& one, uint32_t limit, uint32_t* out) {
            return one.split_byte(text, ',', limit, out);
        });
        check_pieces(scanner, text, random, [&](const Scanner& one, uint32_t limit, uint32_t* out) {
            return one.split_csv(text, ',', limit, out);
        });
        check_pieces(scanner, text, random, [&](const Scanner& one, uint32_t limit, uint32_t* out) {
            return one.find_runs(text, set, limit, out);
        });
    });
}

TEST_CASE("vector record indexing agrees with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const bool starts_in_quotes = random.below(2) == 0;
        const auto index = [&](const Scanner& one) {
            std::vector<uint32_t> lines(text.size() + kScanSlack);
            std::vector<uint32_t> rows = lines;
            Quoting quoting{starts_in_quotes};
            lines.resize(one.index_byte(text, '\n', 5, lines.data()));
            rows.resize(one.index_csv_records(text, quoting, 5, rows.data()));
            return std::tuple(lines, rows, quoting);
        };
        CHECK((index(scanner) == index(plain_scanner())));
    });
}

TEST_CASE("vector searches agree with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const auto offset = static_cast<uint32_t>(random.below(8));
        const Fingerprint fingerprint{random_ranges(random), random_ranges(random), offset,
                                      offset + random.pick({0U, 1U, 15U, 63U})};
        CHECK(scanner.find_fingerprint(text, fingerprint) == plain_scanner().find_fingerprint(text, fingerprint));
        CHECK(scanner.find_non_ascii(text) == plain_scanner().find_non_ascii(text));
        CHECK(scanner.count_byte(text, '"') == plain_scanner().count_byte(text, '"'));
    });
}

TEST_CASE("CSV fields by vector agree with the plain twin") {
    Random random(2);
    for (int round = 0; round < 20000; ++round) {
        const Padded row(
            random.text({"abc", "1", ",", ",", ",", ",\"x,y\",", ",\"\",", ",\"a\"\"b\",", round % 2 == 0 ? "\"" : "d"},
                        1 + random.below(40)));
        CAPTURE(row.view());
        const uint32_t wanted = random.pick({1U, 3U, Bounds::kAll});
        Bounds fast;
        Bounds plain;
        Buffer fast_text;
        Buffer plain_text;
        const Splitter::Result result = split_csv(best_scanner(), row.view(), ',', wanted, fast, fast_text);
        split_csv_plainly(row.view(), ',', plain, plain_text);
        CHECK(pieces_of(result.text, fast) ==
              pieces_of(plain_text.data(), plain, result.is_complete ? Bounds::kAll : fast.size()));
    }
}

}  // namespace
}  // namespace jitawk::test
