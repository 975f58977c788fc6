// Any bytes must be safe to read as a state or a summary, and what is accepted must be written so that it reads again.
#include "runtime/partial/layout.h"
#include "runtime/partial/summary.h"
#include "test/fuzz/fuzz.h"

namespace jitawk::fuzz {
namespace {

class QuietReporter final : public Reporter {
    void warn(const std::string&) override {}
    void stop(const std::string&) override {}
};

// A checksum would turn nearly every input away.
std::string framed(std::string_view body, uint64_t format) {
    WireWriter wire;
    wire.bytes.append(write_state({}).substr(0, 8));
    wire.word(format);
    wire.word(body.size());
    wire.bytes.append(body);
    wire.word(checksum_of(wire.bytes.view(), format));
    return wire.copy();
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

std::string gather(const StreamedText& text) {
    std::string bytes;
    text.write([&](std::string_view more) { bytes += more; });
    require(bytes.size() == text.size);
    return bytes;
}

void test_summary(std::string_view cells, uint64_t format) {
    using Role = GlobalSlot::Role;
    ProgramImage image;
    image.globals = {{Role::Boxed, 0, "s"}, {Role::Array, 0, "a"}, {Role::Array, 0, "t"}};
    image.part.folded = {{.slot = 0, .has_sums = true},
                         {.slot = 1, .depth = 1, .has_sums = true, .has_only_sums = true},
                         {.slot = 2, .depth = 2, .has_paths = true}};
    constexpr size_t kChunkBytes = 64;
    QuietReporter reporter;
    const Messages messages("fuzz");
    Conversions rules({reporter, messages, best_scanner()});
    Heap heap;
    std::vector<Printed> printed;
    Summary empty(rules, heap, image, kChunkBytes);
    const State state{.summary = gather(empty.write(1).front()).append(cells), .format = format};
    Summary summary(rules, heap, image, kChunkBytes);
    if (!summary.add(state, printed)) return;
    require(summary.add(state, printed));
    Summary copy(rules, heap, image, kChunkBytes);
    for (const StreamedText& shard : summary.write(3)) require(copy.add({.summary = gather(shard)}, printed));
}

}  // namespace

void test_one(std::string_view input) {
    test_states(input);
    for (uint64_t format = 1; format <= State::kNewestFormat; ++format) {
        test_states(framed(input, format));
        test_summary(input, format);
    }
}

}  // namespace jitawk::fuzz
