// Any bytes must be safe to read as a state or a summary, and what is accepted must be written so that it reads again.
#include "runtime/partial/layout.h"
#include "runtime/partial/summary.h"
#include "runtime/support/stable_hash.h"
#include "test/fuzz/fuzz.h"

namespace jitawk::fuzz {
namespace {

class QuietReporter final : public Reporter {
    void warn(const std::string&) override {}
    void stop(const std::string&) override {}
};

// A checksum would turn nearly every input away.
std::string framed(std::string_view body) {
    WireWriter wire{write_state({}).substr(0, 16)};
    wire.word(body.size());
    wire.bytes += body;
    wire.word(stable_hash(wire.bytes));
    return wire.bytes;
}

void test_states(std::string_view bytes) {
    std::vector<State> states;
    if (read_states(bytes, states)) return;
    require(!read_states(write_state(states.front()), states));
    require(put_in_order(states, states.front().program, false).has_value());
    Layout layout;
    for (const Piece& piece : states.front().pieces) {
        if (layout.add(piece)) return;
    }
    require(layout.places.size() == states.front().pieces.size());
}

void test_summary(std::string_view cells) {
    using Role = GlobalSlot::Role;
    ProgramImage image;
    image.globals = {{Role::Boxed, 0, "s"}, {Role::Array, 0, "a"}, {Role::Array, 0, "t"}};
    image.part.folded = {{0, 0, false, true}, {1, 1, false, false}, {2, 2, true, true}};
    QuietReporter reporter;
    const Messages messages("fuzz");
    Conversions rules({reporter, messages, best_scanner()});
    Heap heap;
    Summary summary(rules, heap, image);
    const std::string written = summary.write(1).front().append(cells);
    if (!summary.add(written)) return;
    require(summary.add(written));
    Summary copy(rules, heap, image);
    for (const std::string& shard : summary.write(3)) require(copy.add(shard));
}

}  // namespace

void test_one(std::string_view input) {
    test_states(input);
    test_states(framed(input));
    test_summary(input);
}

}  // namespace jitawk::fuzz
