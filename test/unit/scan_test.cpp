#include "runtime/io/csv.h"
#include "runtime/support/scan_classes.h"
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

ByteClass random_class(Random& random) {
    ByteClass set;
    for (size_t byte = 0; byte < 256; ++byte) {
        if (random.below(3) > 0) set.add(static_cast<uint8_t>(byte));
    }
    return set;
}

ClassRun random_run(Random& random) {
    const bool repeats = random.below(3) > 0;
    return {random_class(random), repeats ? random.pick({1U, 2U, 5U, ClassRun::kLargestLeast}) : 1, repeats};
}

TEST_CASE("vector splitting agrees with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const ClassRun run = random_run(random);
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
            return one.classes.find_runs(text, run, limit, out);
        });
    });
}

TEST_CASE("vector record indexing agrees with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const auto place = static_cast<Quoting::Place>(random.below(6));
        const CsvSyntax syntax{random.below(4) == 0 ? '\0' : ',', random.below(2) == 0, random.below(4) == 0,
                               std::string_view("a,").substr(0, random.below(3))};
        const auto index = [&](const Scanner& one) {
            std::vector<uint32_t> lines(text.size() + kScanSlack);
            std::vector<uint32_t> rows = lines;
            Quoting quoting{place};
            lines.resize(one.index_byte(text, '\n', 5, lines.data()));
            rows.resize(one.index_csv_records(text, syntax, quoting, 5, rows.data()));
            return std::tuple(lines, rows, quoting);
        };
        CHECK((index(scanner) == index(plain_scanner())));
    });
}

TEST_CASE("vector scans know every byte of a class") {
    for (const Scanner* scanner : vector_scanners()) {
        std::string bytes;
        for (int byte = 0; byte < 256; ++byte) bytes += static_cast<char>(byte);
        const Padded text(bytes);
        for (unsigned byte = 0; byte < 256; ++byte) {
            Bounds found;
            const ClassRun run{ByteClass::of_range(byte, byte)};
            found.fill(Bounds::kAll, [&](uint32_t limit, uint32_t* out) {
                return scanner->classes.find_runs(text.view(), run, limit, out);
            });
            CHECK(pieces_of(bytes.data(), found) == std::vector{bytes.substr(byte, 1)});
            CHECK(run.members.only_member() == byte);
        }
    }
}

TEST_CASE("vector squeezing agrees with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const ClassRun run = random_run(random);
        const std::string_view replacement = random.pick({"", "_"});
        const auto squeeze = [&](const Scanner& one) {
            Buffer target;
            const Squeezed result = one.classes.squeeze_runs(text, run, replacement, target.prepare(text.size()));
            return std::tuple(std::string(target.data(), result.end), result.count, result.saw_non_ascii);
        };
        CHECK((squeeze(scanner) == squeeze(plain_scanner())));
    });
}

TEST_CASE("vector searches agree with the plain twin") {
    for_random_texts([](const Scanner& scanner, std::string_view text, Random& random) {
        const ByteClass rare = random_class(random) & random_class(random) & random_class(random);
        CHECK(scanner.classes.find_member(text, rare) == plain_scanner().classes.find_member(text, rare));
        const Probes probes{{rare, random_class(random), random_class(random)}, {0, 3, 1}};
        const auto first_hit = [&](const Scanner& one) {
            const ProbeHits hits =
                one.classes.find_probed_classes(text.data(), std::max<size_t>(text.size(), 3) - 3, probes);
            return hits.mask == 0 ? text.size() : hits.base + static_cast<size_t>(std::countr_zero(hits.mask));
        };
        CHECK(first_hit(scanner) == first_hit(plain_scanner()));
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
        const Splitter splitter{Splitter::Mode::Csv, ',', random.below(2) == 0};
        Bounds fast;
        Bounds plain;
        Buffer fast_text;
        Buffer plain_text;
        const Splitter::Result result = split_csv(best_scanner(), row.view(), splitter, wanted, fast, fast_text);
        split_csv_plainly(row.view(), {',', splitter.is_lenient}, plain, plain_text);
        CHECK(pieces_of(result.text, fast) ==
              pieces_of(plain_text.data(), plain, result.is_complete ? Bounds::kAll : fast.size()));
    }
}

}  // namespace
}  // namespace jitawk::test
