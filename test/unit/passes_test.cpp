#include "codegen/ir/lower.h"
#include "codegen/ir/verifier.h"
#include "codegen/passes/prepare.h"
#include "codegen/passes/shortcuts.h"
#include "frontend/parse.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using ir::Op;

// The unit of that name, or else the main rules, as they go to LLVM.
struct Prepared {
    explicit Prepared(std::string text, const char* name = "f") {
        RunOptions options;
        options.jobs = 1;
        const ParseResult parsed =
            parse(std::array{ProgramPart{ProgramPart::Origin::Text, std::move(text)}}, options, Encoding::Bytes);
        REQUIRE_FALSE(parsed.has_error());
        ir::Module module = lower(parsed.program, analyze(parsed.program, options, std::nullopt), options);
        ir::add_shortcuts(module);
        const auto function = std::ranges::find(module.units, name, &ir::Unit::title);
        const auto number =
            static_cast<uint32_t>(function == module.units.end() ? kMainUnit : function - module.units.begin());
        unit = prepare(module, ir::whole_region(module, number, 1));
        CHECK(ir::verify(module, unit).value_or("") == "");
    }

    long count(Op op) const { return std::ranges::count(unit.instructions, op, &ir::Instruction::op); }

    ir::Unit unit;
};

TEST_CASE("a field and its key are worked out once") {
    const Prepared rules("{ count[$NF]++; total[$NF] += $6 }");
    CHECK(rules.count(Op::field) == 1);
    CHECK(rules.count(Op::key_of_text) == 1);
}

TEST_CASE("a field is fetched again after the record changes") {
    CHECK(Prepared("{ a = $1; b = $1 }").count(Op::field) == 1);
    CHECK(Prepared("{ a = $1; getline; b = $1 }").count(Op::field) == 2);
    CHECK(Prepared("{ a = $1; $2 = 0; b = $1 }").count(Op::field) == 2);
}

TEST_CASE("work that only one path has done is not shared") {
    CHECK(Prepared("{ if (NR > 1) a = toupper($1); b = toupper($1) }").count(Op::in_case) == 2);
    CHECK(Prepared("{ a = toupper($1); if (NR > 1) b = toupper($1) }").count(Op::in_case) == 1);
}

TEST_CASE("a test for an element finds it for the next use, unless something may have moved it") {
    CHECK(Prepared("$1 in price { print price[$1] }").count(Op::is_found) == 2);
    CHECK(Prepared("$1 in price { price[$2]; print price[$1] }").count(Op::is_found) == 1);
}

TEST_CASE("a number that leads to a remainder gets a whole value, and others do not") {
    const Prepared collatz("function f(n) { while (n > 1) n = n % 2 ? 3 * n + 1 : n / 2; return n } { f($1 + 0) }");
    CHECK(collatz.count(Op::modulo_wholes) == 1);
    CHECK(collatz.count(Op::modulo) == 0);
    CHECK(Prepared("function f(x) { while (x > 1) x = x * 0.9 - 1; return x } { f($1 + 0) }").count(Op::whole_of) == 0);
}

TEST_CASE("a regex is a gate only if nothing happens when it fails") {
    for (const char* rules : {"/x/", "/x/ && g($1) { n++ } function g(s) { return s }", "!/x/ { next } { n++ }"})
        CHECK(Prepared(rules).count(Op::record_passes_gate) == 1);
    for (const char* rules : {"!/x/", "/x/ { next } { n++ }", "/x/; /y/", "/x/ || NF", "{ n++ } /x/", "/x/, /y/"})
        CHECK(Prepared(rules).count(Op::record_passes_gate) == 0);
}

TEST_CASE("a scout prefetches each key that the record determines, once") {
    const auto count = [](const char* rules) { return Prepared(rules, "scout").count(Op::look_ahead); };
    CHECK(count("$NF in a { a[$NF] = $2; b[$0] = 1 }") == 2);
    for (const char* rules : {"{ a[$NF] = 1 }", "{ k = tolower($1) $2; a[k, NR % 2] = 1 }",
                              "{ for (w = 1; w <= NF; w++) if ($w in a) print }"})
        CHECK(count(rules) == 1);
    for (const char* rules : {"{ a[NR] = $1 }", "{ a[$1 / $2] = 1 }", "{ s = s $1; a[s] = 1 }",
                              "{ getline; a[$0] = 1 }", "/rare/ { a[$0] = 1 }", "{ a[$0]++ }", "{ a[$1] = 1 }"})
        CHECK(count(rules) == 0);
}

TEST_CASE("work that each of two ways has done is shared where they meet") {
    CHECK(Prepared("{ if (NR > 1) a = sin($1); else b = sin($1); c = sin($1) }").count(Op::real_function) == 2);
    CHECK(Prepared("{ if (NR > 1) a = sin(x); else { x++; b = sin(x) } c = sin(x) }").count(Op::real_function) == 3);
}

TEST_CASE("arrays with the same keys take one probe") {
    const Prepared rules("{ n[$1]++; sum[$1] += $2; if ($2 > high[$1]) high[$1] = $2 }");
    CHECK(rules.count(Op::row_in_column) == 1);
    CHECK(Prepared("{ n[$1, $2]++; sum[$1, $2] += $3 }").count(Op::shared_row) == 1);
    CHECK(rules.count(Op::numeral_in_column) == 1);
}

TEST_CASE("a listed key has its hint only within its loop") {
    CHECK(Prepared("{ for (k in a) b[k] = a[j]; c[k, 1] = d[k] }").count(Op::element_at_listed) == 1);
}

}  // namespace
}  // namespace jitawk::test
