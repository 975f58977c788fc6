#include <cmath>

#include "runtime/partial/exact_sum.h"
#include "runtime/partial/state.h"
#include "runtime/partial/stored_steps.h"
#include "runtime/partial/stored_values.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

double sum_of(std::initializer_list<double> addends) {
    ExactSum sum;
    for (const double addend : addends) sum.add(addend);
    return sum.rounded();
}

ExactSum through_wire(const ExactSum& sum) {
    WireWriter writer;
    sum.write(writer);
    WireReader reader(writer.bytes.view());
    ExactSum copy;
    copy.read(reader);
    CHECK(reader.is_finished());
    return copy;
}

TEST_CASE("an exact sum is rounded once") {
    constexpr double kLargest = std::numeric_limits<double>::max();
    constexpr double kSmallest = std::numeric_limits<double>::denorm_min();
    CHECK(sum_of({0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}) == 1);
    CHECK(sum_of({1e300, 1, 1e-300, -1e300, -1}) == 1e-300);
    CHECK(sum_of({0x1p53, 1}) == 0x1p53);
    CHECK(sum_of({0x1p53, 1, kSmallest}) == 0x1p53 + 2);
    CHECK(sum_of({-0x1p53, -3, kSmallest}) == -0x1p53 - 2);
    CHECK(sum_of({kLargest, kLargest, -kLargest}) == kLargest);
    CHECK(sum_of({kLargest, kLargest}) == INFINITY);
    CHECK(sum_of({1, -INFINITY, kLargest}) == -INFINITY);
    CHECK(std::isnan(sum_of({INFINITY, 1, -INFINITY})));
    CHECK(std::signbit(sum_of({-0.0, -0.0})));
    CHECK(!std::signbit(sum_of({-1, 1, -0.0})));
}

// The twin adds in a 128-bit integer. Pairs that cancel push the sum into its wide form, and leave the total alone.
TEST_CASE("an exact sum agrees with integers, however it is grouped") {
    Random random(21);
    for (int round = 0; round < 20000; ++round) {
        const int scale = static_cast<int>(random.below(1900)) - 1074;
        const size_t spread = random.pick<size_t>({1, 20, 66});
        __int128_t total = 0;
        std::vector<double> addends;
        for (size_t left = random.below(40); left > 0; --left) {
            const int64_t digits = static_cast<int64_t>(random.bits()) >> (11 + random.below(50));
            const int shift = static_cast<int>(random.below(spread));
            total += digits * (__int128_t{1} << shift);
            addends.push_back(std::ldexp(static_cast<double>(digits), shift + scale));
            if (random.below(8) != 0) continue;
            const double other = std::ldexp(static_cast<double>(digits), static_cast<int>(random.below(2040)) - 1074);
            addends.push_back(other);
            addends.insert(addends.begin() + static_cast<ptrdiff_t>(random.below(addends.size())), -other);
        }
        std::array<ExactSum, 3> groups;
        for (const double addend : addends) groups[random.below(groups.size())].add(addend);
        groups[1].add(through_wire(groups[2]));
        groups[0].add(through_wire(groups[1]));
        CAPTURE(round);
        REQUIRE(groups[0].rounded() == std::ldexp(static_cast<double>(total), scale));
    }
}

TEST_CASE("a format 1 change that is dated before its test is kept") {
    Heap heap;
    const std::vector<FoldedVariable> variables{{.slot = 0}};
    WireWriter old;
    const auto begin_step = [&](Effect effect, Moment moment) {
        old.number(effect);
        old.number(0);
        write_moment(old, moment);
    };
    begin_step(kCountFirst, 10);
    old.number(1);  // One change,
    old.number(0);  // to this variable.
    begin_step(kAssign, 5);
    write_value(old, Value::number(7));
    write_printed(old, {});
    WireReader source(old.bytes.view());
    const FoldedStep test = StepReader(heap, variables, 1, {0}).read_foreign_step(source, 0, {0, ""});
    REQUIRE(source.is_finished());
    WireReader rewritten(test.if_true);
    const Arm arm = StepReader(heap, variables).read_arm(rewritten, test.moment, "");
    REQUIRE(rewritten.is_finished());
    CHECK(arm.changes.at(0).step.moment == 10);
    CHECK(arm.changes.at(0).step.operand.get().as_number() == 7);
}

TEST_CASE("no cut or changed bit of a state goes unseen") {
    const std::string whole = write_state({.settings = {{"FS", 7}}, .pieces = {{"file"}}, .summary = "anything"});
    const auto read = [](std::string_view bytes) {
        std::vector<State> states;
        return read_states(bytes, states);
    };
    CHECK(!read(whole + whole));
    for (size_t size = 1; size < whole.size(); ++size) {
        CHECK(read(whole.substr(0, size)) == "is cut short");
        CHECK(read(whole + whole.substr(0, size)) == "is cut short");
    }
    for (size_t bit = 0; bit < 8 * whole.size(); ++bit) {
        std::string changed = whole;
        changed[bit / 8] = static_cast<char>(changed[bit / 8] ^ 1 << bit % 8);
        CHECK(read(changed));
    }
}

}  // namespace
}  // namespace jitawk::test
