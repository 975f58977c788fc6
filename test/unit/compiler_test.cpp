#include "codegen/ir/lower.h"
#include "frontend/parse.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

using ir::Type;

struct Compiled {
    explicit Compiled(std::string text, std::vector<std::string> operands = {})
        : parsed(parse(std::array{ProgramPart{ProgramPart::Origin::Text, std::move(text)}}, options, Encoding::Bytes)) {
        if (!parsed.has_error()) analysis = analyze(parsed.program, options, operands);
    }

    uint32_t variable(std::string_view name) const {
        return static_cast<uint32_t>(find_named(parsed.program.variables, name) - parsed.program.variables.data());
    }
    Type type(std::string_view name) const { return analysis.types.variables[variable(name)].representation(); }
    Shape shape(std::string_view name) const { return analysis.shapes.of[variable(name)]; }
    std::span<const ThreadPlan> plans() const {
        return analysis.threads ? analysis.threads->list : std::span<const ThreadPlan>();
    }
    Sharing sharing(std::string_view name) const { return plans()[0].sharing.of[variable(name)]; }

    RunOptions options;
    ParseResult parsed;
    Analysis analysis;
};

std::string tree_of(std::string_view expression) {
    const std::string text = ast::dump(Compiled(concat("BEGIN { ", expression, " }")).parsed.program);
    return std::string(trim_spaces(std::string_view(text).substr(text.find("evaluate") + 8)));
}

TEST_CASE("operators bind as in gawk") {
    CHECK(tree_of("-a ^ b ^ c") == "(negate (^ a (^ b c)))");
    CHECK(tree_of("a b < c d") == "(< (concatenate a b) (concatenate c d))");
    CHECK(tree_of("a -1") == "(- a 1)");
    CHECK(tree_of("$i++ + $++j") == "(+ (post-increment 1 ($ i)) ($ (+= j 1)))");
    CHECK(tree_of("a && b = c || d") == "(&& a (= b (|| c d)))");
    CHECK(tree_of("!k in list") == "(in list (! k))");
    CHECK(tree_of(R"("ls " d | getline x > 0)") == R"((> (getline | (concatenate "ls " d) x) 0))");
    CHECK(tree_of("a / b / c") == "(/ (/ a b) c)");
}

TEST_CASE("a syntax error points at its place") {
    const Compiled compiled("BEGIN {\n\tx = (1 +\n}");
    REQUIRE(compiled.parsed.has_error());
    CHECK(compiled.parsed.program.sources.render(compiled.parsed.diagnostics.back()) ==
          "<command line>:2:10: error: expected an expression, but found the end of the line\n    \tx = (1 +\n    \t   "
          "     ^\n");
}

TEST_CASE("variables are unboxed as far as is safe") {
    const Compiled compiled(
        "{ for (i = 1; i <= NF; i++) sum += $i; half = NF / 2; word = $1; either = NF ? 1 : \"a\" }");
    CHECK(compiled.type("i") == Type::Integer);
    CHECK(compiled.type("sum") == Type::Numeric);
    CHECK(compiled.type("half") == Type::Number);
    CHECK(compiled.type("word") == Type::Text);
    CHECK(compiled.type("either") == Type::Value);
}

TEST_CASE("an integer is never inexact, nor a negative zero") {
    const Compiled compiled(
        "BEGIN { s = d = 1; z = 0; while (n++ < 99) { s = s * 16807 % 2147483647; d += d; m = -z; r = (z - 4) % 2 } }");
    CHECK(compiled.type("s") == Type::Integer);
    for (const std::string_view name : {"d", "m", "r"}) CHECK(compiled.type(name) == Type::Number);
}

TEST_CASE("an operand can undo what BEGIN assigned") {
    const std::string text = "BEGIN { limit = 3 } { print limit }";
    CHECK(Compiled(text).type("limit") == Type::Integer);
    CHECK(Compiled(text, {"limit=abc", "file"}).type("limit") == Type::Numeric);
}

TEST_CASE("a variable is flexible only if it must be") {
    const Compiled compiled(
        "function fill(list) { list[1] } function size(thing) { return length(thing) } BEGIN { fill(a); b[1]; size(b); "
        "size(n = 1); k++ }");
    CHECK(compiled.shape("a") == Shape::Array);
    CHECK(compiled.shape("b") == Shape::Flexible);
    CHECK(compiled.shape("k") == Shape::Scalar);
}

TEST_CASE("the plan for threads sorts variables by how they are shared") {
    const Compiled compiled(
        "{ price = $2 * rate; total[$1] += price; rows++; if (price > top) top = price; last = $1 } END { print last "
        "}");
    REQUIRE(compiled.plans().size() == 2);
    CHECK(compiled.sharing("rate") == Sharing::ReadOnly);
    CHECK(compiled.sharing("price") == Sharing::Private);
    CHECK(compiled.sharing("total") == Sharing::Sharded);
    CHECK(compiled.sharing("rows") == Sharing::Counted);
    CHECK(compiled.sharing("top") == Sharing::Guessed);
    CHECK(compiled.sharing("last") == Sharing::LastValue);
    CHECK(compiled.plans()[1].is(compiled.variable("top"), Sharing::Sharded));
    for (const char* text : {"{ getline < $1 }", "{ RS = $1 }", "{ print rand() }", "seen[$1]++ { getline }"}) {
        CAPTURE(text);
        CHECK(Compiled(text).plans().empty());
    }
}

TEST_CASE("transactions follow from dependences, however the rules are spelt") {
    struct Case {
        const char* text;
        size_t passes;
        size_t transactions;
        bool is_ordered;
    };
    for (const Case one : {
             Case{"{ n[$1]++; sum[$1] += $2 }", 1, 1, false},
             Case{"{ n[$1]++; n[$2]++ }", 1, 2, false},
             Case{"seen[$1]++ { next } { print }", 2, 1, false},
             Case{"$1 in seen { next } { seen[$1] = 1; print }", 2, 1, false},
             Case{"function max(a, b) { return a > b ? a : b } { top[$1] = max(top[$1], $2) }", 1, 1, false},
             Case{"{ if ($1 in a) a[$1] += $2; else { a[$1] = $2; first[$1] = NR } }", 1, 1, false},
             Case{"{ old = a[$1]; a[$1] = old * 2 + $2 }", 1, 1, false},
             Case{"{ v[$1][++n[$1]] = $2 }", 1, 1, false},
             Case{"!seen[$1]++ { kinds[$2]++ }", 2, 2, false},
             Case{"function add(k) { n[k]++ } { add($1); add($2) }", 1, 1, false},
             Case{"{ total += $1; print total }", 2, 1, true},
             Case{"{ if (!($1 in id)) id[$1] = ++n }", 1, 1, true},
             Case{"{ depth[$1] = depth[$2] + 1 }", 1, 1, true},
         }) {
        CAPTURE(std::string_view(one.text));
        const Compiled compiled(one.text);
        REQUIRE(!compiled.plans().empty());
        const ThreadPlan& plan = compiled.plans().back();
        CHECK(plan.passes.size() == one.passes);
        CHECK(plan.requests.size() == one.transactions);
        CHECK(std::ranges::any_of(plan.families, &ThreadPlan::Family::is_ordered) == one.is_ordered);
    }
}

TEST_CASE("a counting loop lowers to integer operations alone") {
    const Compiled compiled("BEGIN { for (i = 0; i < 9; i++) a[i] = i }");
    CHECK(ir::dump(lower(compiled.parsed.program, compiled.analysis, compiled.options)) == R"(global @i: integer
global @a: array

unit BEGIN()
    @i = 0
  L2:
    loop 0
    unless less_integers(@i, 9) goto L1
    %1: pointer = element_at_integer(@a, @i)
    %2: number = integer_to_number(@i)
    store_number(%1, %2)
  L3:
    @i = add_integers(@i, 1)
    goto L2
  L1:
  L0:
    return
)");
}

}  // namespace
}  // namespace jitawk::test
