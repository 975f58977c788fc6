// The shortcuts of compiled code and of the runtime, each against the plain way.
#include <cmath>

#include "runtime/io/csv.h"
#include "runtime/io/field_index.h"
#include "runtime/io/row_check.h"
#include "runtime/io/short_split.h"
#include "runtime/ops/wholes.h"
#include "runtime/state/header_search.h"
#include "runtime/value/deferred_sums.h"
#include "runtime/value/key_list.h"
#include "runtime/value/short_join.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using Mode = Splitter::Mode;
using Strings = std::vector<std::string>;

double arbitrary_operand(Random& random) {
    const double near = random.pick({0.0, 0.0, 0.0, 1000.0, 0x1p26, 0x1p31, 0x1p51, 0x1p52, 0x1p53, 0x1p62, 1e300});
    const double number = near + static_cast<double>(random.below(9)) - 4 + (random.below(8) == 0 ? 0.5 : 0);
    return random.below(50) == 0 ? random.pick({NAN, INFINITY}) : random.below(3) == 0 ? -number : number;
}

TEST_CASE("a whole value is exactly its double, or is not given") {
    using namespace ops;
    Random random(1);
    int given = 0;
    const auto check = [&](int64_t whole, double number) {
        if (whole == kNotWhole) return;
        ++given;
        REQUIRE(static_cast<long double>(whole) == number);
    };
    for (int round = 0; round < 100000; ++round) {
        const double left = arbitrary_operand(random);
        const double right = arbitrary_operand(random);
        INFO(left, " and ", right);
        const int64_t first = whole_of(left);
        const int64_t second = whole_of(right);
        check(first, left);
        check(add_wholes(first, second), left + right);
        check(subtract_wholes(first, second), left - right);
        check(multiply_wholes(first, second), left * right);
        check(divide_wholes(first, second), left / right);
        check(modulo_wholes(first, second), std::fmod(left, right));
        REQUIRE(equal_given(left, right, first, second) == (left == right));
        REQUIRE(index_given(left, first) == to_index(left));
    }
    CHECK(given > 100000);
}

Strings split_plainly(const Splitter& splitter, std::string_view text, Encoding encoding = Encoding::Bytes) {
    const Surroundings around;
    TextRules rules{around.rules.reporter, around.messages, plain_scanner()};
    rules.encoding = encoding;
    Bounds bounds;
    Buffer rewritten;
    return pieces_of(splitter.split(rules, text, Bounds::kAll, bounds, rewritten).text, bounds);
}

TEST_CASE("a short split gives the splitter's pieces") {
    Random random(1);
    Heap heap;
    Array array(heap);
    int taken = 0;
    for (int round = 0; round < 20000; ++round) {
        const std::string whole = random.text({"a", "a", "b", " ", "\t", "\n", ",", "é"}, random.below(64));
        const Padded text(whole.substr(0, kLongestMasked));
        const Splitter splitter{random.pick({Mode::Blanks, Mode::Byte, Mode::Characters}), ','};
        const Encoding encoding = random.pick({Encoding::Bytes, Encoding::Utf8});
        const PieceMasks masks = split_short(splitter, text.view(), encoding);
        if (masks.begins == 0) continue;
        ++taken;
        assign_pieces(array, heap, Text::view_of(text.view()), masks);
        Strings pieces;
        for (size_t index = 1; index <= array.size(); ++index) pieces.emplace_back(array.dense(index).value().view());
        REQUIRE(pieces == split_plainly(splitter, text.view(), encoding));
    }
    CHECK(taken > 15000);
}

TEST_CASE("a short join gives the key of the concatenation, which spells it again") {
    Random random(1);
    Buffer scratch;
    int taken = 0;
    for (int round = 0; round < 50000; ++round) {
        ShortJoin join;
        std::string whole;
        bool fits = true;
        for (size_t count = 1 + random.below(5); count > 0 && fits; --count) {
            const int64_t integer = static_cast<int64_t>(random.bits()) >> (26 + random.below(38));
            const bool is_number = random.below(3) == 0;
            const Padded text(random.text({"0", "7", "-", "\034", "\034", "a", "\xff"}, random.below(3)));
            whole += is_number ? concat(integer) : text.view();
            fits = join.add(is_number ? Value::number(static_cast<double>(integer)) : Text::view_of(text.view()));
        }
        REQUIRE(fits == (whole.size() <= Key::kLongestShort));
        if (!fits) continue;
        ++taken;
        REQUIRE(join.key().has_same_bits(Key::of_text(Padded(whole).view())));
        REQUIRE(join.key().to_text(scratch).view() == whole);
    }
    CHECK(taken > 30000);
}

// Returns whether it listed only the first fields.
bool check_field_index(const Scanner& scanner, Random& random) {
    const Splitter splitter{random.pick({Mode::Blanks, Mode::Byte, Mode::Csv}), ','};
    const char terminator = random.pick({'\n', '\n', ';'});
    const size_t usual_size = random.below(2) == 0 ? 9 : 300;
    std::string lines;
    std::vector<uint32_t> ends;
    for (size_t count = 1 + random.below(40); count > 0; --count) {
        lines += random.text({"a", "a", "b", " ", "\t", ",", ",", "\xc3", terminator == ';' ? "\n" : "c"},
                             1 + (random.below(4) == 0 ? random.size() : random.below(usual_size)));
        ends.push_back(static_cast<uint32_t>(lines.size()));
        lines += terminator;
    }
    const Padded text(lines);
    RecordWindow window{ends.data(), ends.data() + ends.size(), text.view().data()};
    if (ends.size() > 1) window.take();
    FieldIndex index;
    const FieldIndex::Reach reach{random.below(2) == 0 ? Bounds::kAll : static_cast<uint32_t>(1 + random.below(30)),
                                  random.below(70)};
    REQUIRE(index.index(scanner, splitter, terminator, 1 + random.below(50), window, reach));
    while (window.has_indexed_fields()) {
        const FieldIndex::Fields fields = index.next_fields(window);
        Strings pieces;
        for (size_t field = 0; field < fields.count; ++field)
            pieces.emplace_back(window.data + fields.bounds[2 * field], window.data + fields.bounds[2 * field + 1]);
        Strings expected = split_plainly(splitter, window.take());
        if (!index.lists_all() && expected.size() > reach.field) expected.resize(reach.field);
        REQUIRE(pieces == expected);
    }
    return !index.lists_all();
}

// Rows of random cells, all as many.
struct Table {
    Table(Random& random, std::initializer_list<std::string_view> cells, std::string_view separator = ",")
        : width(1 + random.below(40)) {
        std::string lines;
        for (size_t count = 1 + random.below(30); count > 0; --count) {
            for (size_t cell = 0; cell < width; ++cell) lines += concat(cell > 0 ? separator : "", random.pick(cells));
            ends.push_back(static_cast<uint32_t>(lines.size()));
            lines += '\n';
        }
        text = Padded(lines);
    }
    RecordWindow window() const { return {ends.data(), ends.data() + ends.size(), text.view().data()}; }

    size_t width;
    std::vector<uint32_t> ends;
    Padded text{""};
};

TEST_CASE("the field index has the splitter's fields, at every level of vector") {
    for (const Scanner* scanner : vector_scanners()) {
        CAPTURE(scanner->name);
        Random random(1);
        int partial_count = 0;
        for (int round = 0; round < 1500; ++round) partial_count += check_field_index(*scanner, random) ? 1 : 0;
        CHECK(partial_count > 100);
    }
}

TEST_CASE("the field index takes quotes off as the splitter does, or declines") {
    size_t indexed = 0;
    for (const Scanner* scanner : vector_scanners()) {
        Random random(2);
        for (int round = 0; round < 3000; ++round) {
            const Splitter splitter{Splitter::Mode::Csv, ',', random.below(2) == 0};
            const Table table(random, {"a", "bc", "", "\"x,y\"", "\"\"", "\"\n\"", round % 3 == 0 ? "\"a\"\"b\"" : "d",
                                       round % 3 == 1 ? "e\"\"" : "f"});
            RecordWindow window = table.window();
            FieldIndex index;
            if (!index.index(*scanner, splitter, '\n', 50, window, {})) continue;
            for (; window.has_indexed_fields(); ++indexed) {
                const FieldIndex::Fields fields = index.next_fields(window);
                Strings pieces;
                for (size_t field = 0; field < fields.count; ++field)
                    pieces.emplace_back(window.data + fields.bounds[2 * field],
                                        window.data + fields.bounds[2 * field + 1]);
                if (const std::string_view row = window.take(); !row.empty())
                    REQUIRE(pieces == split_plainly(splitter, row));
            }
        }
    }
    CHECK(indexed > 10000);
}

TEST_CASE("rows that the vector check passes are regular, and tidy ones pass") {
    for (const Scanner* scanner : vector_scanners()) {
        Random random(3);
        for (int round = 0; round < 6000; ++round) {
            using enum Splitter::Mode;
            const Splitter::Mode mode = random.pick({Blanks, Byte, Csv, Csv});
            const bool is_tidy = round % 2 == 0;
            const Table table =
                is_tidy ? Table(random, {"a", mode == Csv ? "\"x,\n\"\"y\"" : "bcd"}, mode == Blanks ? " " : ",")
                        : Table(random, {"a", "a", "a", "bcd", "", " ", "\"\"", "\"x,y\"", "1,2", "3\"", "\"q\"r"},
                                mode == Blanks ? " " : ",");
            const Splitter splitter{mode, mode == Blanks ? ' ' : ',', true};
            RecordWindow rows = table.window();
            const size_t count = count_regular_rows(*scanner, {mode, splitter.byte, table.width}, rows);
            if (is_tidy) REQUIRE(count == rows.size());
            for (size_t index = 0; index < count; ++index) {
                const std::string_view row = rows.take();
                REQUIRE(split_plainly(splitter, row).size() == table.width);
                REQUIRE(!is_empty_row(row, splitter.byte, mode == Csv));
                if (mode == Csv) REQUIRE(find_quote_fault(row, {',', true}).empty());
            }
        }
    }
}

TEST_CASE("deferred sums leave a table as immediate ones do") {
    const Surroundings around;
    Random random(1);
    Heap heap;
    for (int round = 0; round < 60; ++round) {
        Array deferred(heap, Cells::Unboxed);
        Array immediate(heap, Cells::Unboxed);
        DeferredSums sums(around.rules.scanner);
        const size_t variety = random.pick({3U, 40U, 3000U});
        for (size_t step = random.below(4000); step > 0; --step) {
            const Padded text(concat(random.pick({"", "", "k", "-", "a key that is too long to be inline "}),
                                     std::string(random.below(20) == 0 ? 70 : 0, 'x'), random.below(variety)));
            const double addend = static_cast<double>(random.below(1000)) / 7;
            sums.add(deferred, Key::of_text(text.view()), addend);
            immediate.cell_at_text(text.view()).add(addend);
        }
        sums.flush(deferred);
        const auto contents = [&](const Array& array) {
            std::vector<std::pair<std::string, double>> rows;
            Buffer scratch;
            for (const KeyList keys(heap, array); const Key key : keys.keys())
                rows.emplace_back(key.to_text(scratch).view(), array.get(key).as_number());
            return rows;
        };
        REQUIRE((contents(deferred) == contents(immediate)));
    }
}

TEST_CASE("a text that is cut and extended in place stays what a copy would be") {
    Random random(1);
    Heap heap;
    heap.mark_ascii();
    Value owned = Text::empty();
    std::string model;
    for (int step = 0; step < 20000; ++step) {
        const Owned other(heap, random.below(10) == 0 ? heap.keep(owned) : Value());
        const std::string before = model;
        if (random.below(2) == 0) {
            const Padded suffix(
                random.text({"a", "bc", random.below(50) == 0 ? "é" : "d"}, random.pick({1U, 9U, 200U})));
            const Text text = Text::view_of(suffix.view());
            owned =
                Heap::can_append_quickly(owned, text) ? Heap::append_quickly(owned, text) : heap.append({owned}, text);
            model += suffix.view();
        } else {
            const size_t first = random.below(model.size() / 4 + 1);
            model = model.substr(first, model.size() - random.below(model.size() / 3 + 1));
            owned = heap.replace(owned, Text::view_of(owned.view().substr(first, model.size())));
        }
        REQUIRE(owned.view() == model);
        REQUIRE((owned.ascii_bit() == 0 || is_all_ascii(owned.view())));
        if (other.get().has_text()) REQUIRE(other.get().view() == before);
    }
    heap.release(owned);
}

TEST_CASE("medium numbers parse as strtod() does") {
    Random random(1);
    size_t accepted = 0;
    for (int round = 0; round < 200000; ++round) {
        const auto digits = [&] {
            return random.text({"0", "1", "9", "7", random.below(9) == 0 ? "e" : "3"}, random.below(10));
        };
        const std::string text =
            concat(random.pick({"", "", "-", "+"}), digits(), random.pick({".", ".", "", ":"}), digits());
        double number = 0;
        if (!parse_medium_number(Padded(text).view(), number)) continue;
        ++accepted;
        CAPTURE(text);
        char* end = nullptr;
        REQUIRE(std::bit_cast<uint64_t>(number) == std::bit_cast<uint64_t>(std::strtod(text.c_str(), &end)));
        REQUIRE(*end == 0);
    }
    CHECK(accepted > 10000);
}

}  // namespace
}  // namespace jitawk::test
