#include "runtime/partial/stored_steps.h"

#include <numeric>

#include "runtime/partial/state.h"
#include "runtime/partial/stored_values.h"

namespace jitawk {
namespace {

bool is_stored_effect(unsigned effect) {
    const unsigned conditions = effect & ~unsigned{kTest};
    return (conditions > 0 && conditions < kSum) || effect == kSum || (effect >= kAppend && effect <= kTestZero);
}

}  // namespace

void write_subscripts(WireWriter& wire, const FoldedVariable& variable, Key key, Buffer& scratch) {
    if (variable.has_paths) {
        for (std::string_view path = key.long_text(); !path.empty();) wire.text(take_key(path).to_text(scratch).view());
    } else if (variable.depth > 0) {
        wire.text(key.to_text(scratch).view());
    }
}

Key read_subscripts(WireReader& wire, const FoldedVariable& variable, std::array<Buffer, 2>& scratch) {
    auto& [subscript, path] = scratch;
    Key key = kScalarKey;
    path.clear();
    for (uint32_t level = 0; level < variable.depth; ++level) {
        subscript.assign(wire.text());
        key = Key::of_text(subscript.view());
        if (variable.has_paths) ops::write_key(path, key);
    }
    return variable.has_paths ? Key::of_other_text(path.view()) : key;
}

void write_step(WireWriter& wire, const FoldedStep& step, Moment base) {
    wire.number(step.effect);
    wire.number(step.flags);
    wire.number(step.moment - base);
    if (step.effect == kSum) step.sum.write(wire);
    if (has_operand(step.effect)) write_value(wire, step.operand.get());
    if (!is_test(step.effect)) return;
    wire.text(step.if_true);
    wire.text(step.if_false);
}

void write_assignment(WireWriter& wire, Value value, Moment since_base) {
    for (const uint64_t number : {uint64_t{kAssign}, uint64_t{0}, since_base}) wire.number(number);
    write_value(wire, value);
}

std::string write_arm(const Arm& arm, Moment test, std::string_view subscripts) {
    if (arm.changes.empty() && arm.printed.empty()) return {};
    WireWriter wire;
    wire.list(arm.changes, [&](const Arm::Change& change) {
        const bool is_same = change.place.subscripts == subscripts;
        wire.number(uint64_t{change.place.variable} * 2 + (is_same ? 1 : 0));
        if (!is_same) wire.bytes.append(change.place.subscripts);
        write_step(wire, change.step, test);
    });
    write_printed(wire, arm.printed);
    return wire.copy();
}

StepReader::StepReader(Heap& heap, const std::vector<FoldedVariable>& variables)
    : StepReader(heap, variables, State::kNewestFormat, std::vector<uint32_t>(variables.size())) {
    std::iota(known_.begin(), known_.end(), 0);
}

StepReader::StepReader(Heap& heap, const std::vector<FoldedVariable>& variables, uint64_t format,
                       std::vector<uint32_t> known)
    : heap_(heap), variables_(variables), format_(format), known_(std::move(known)) {}

// The subscripts are read from the wire, unless they are given.
std::optional<Place> StepReader::read_place(WireReader& wire, uint64_t variable,
                                            const std::string_view* subscripts) const {
    if (!wire.require(variable < known_.size())) return std::nullopt;
    WireReader given(subscripts != nullptr ? *subscripts : "");
    WireReader& source = subscripts != nullptr ? given : wire;
    WireWriter copy;
    for (uint32_t level = 0; level < variables_[known_[variable]].depth; ++level) copy.text(source.text());
    if (!wire.require(given.is_finished())) return std::nullopt;
    return Place{known_[variable], copy.copy()};
}

std::optional<Place> StepReader::read_place(WireReader& wire) const { return read_place(wire, wire.number(), nullptr); }

FoldedStep StepReader::read_step(WireReader& wire, Moment base) const {
    const auto effect = static_cast<Effect>(wire.number(UINT8_MAX));
    const auto flags = static_cast<uint8_t>(wire.number(UINT8_MAX));
    wire.require(is_stored_effect(effect));
    const Moment moment =
        format_ == 1 ? read_moment(wire) : base + wire.number(kLastMoment - std::min(base, kLastMoment));
    FoldedStep step{.effect = effect, .moment = moment, .operand = {heap_, {}}, .flags = flags};
    if (effect == kSum) step.sum.read(wire);
    if (has_operand(effect)) step.operand = read_value(wire, heap_);
    wire.require(effect != kAppend || step.operand.get().has_text());
    if (!is_test(effect) || format_ == 1) return step;
    step.if_true = wire.text();
    step.if_false = wire.text();
    return step;
}

FoldedStep StepReader::read_foreign_step(WireReader& wire, Moment base, const Place& place) const {
    FoldedStep step = read_step(wire, base);
    if (!is_test(step.effect)) return step;
    const auto rewrite = [&](WireReader& source) {
        return write_arm(read_arm(source, step.moment, place.subscripts), step.moment, place.subscripts);
    };
    if (format_ == 1) {
        step.if_true = rewrite(wire);
        return step;
    }
    for (std::string* arm : {&step.if_true, &step.if_false}) {
        WireReader source(*arm);
        *arm = rewrite(source);
        wire.require(source.is_finished());
    }
    return step;
}

Arm StepReader::read_arm(WireReader& wire, Moment test, std::string_view subscripts) const {
    Arm arm;
    if (wire.rest().empty() && format_ > 1) return arm;
    wire.each([&] {
        const uint64_t number = wire.number();
        std::optional<Place> place = format_ == 1
                                         ? read_place(wire, number, nullptr)
                                         : read_place(wire, number / 2, number % 2 != 0 ? &subscripts : nullptr);
        FoldedStep step = read_step(wire, test);
        step.moment = std::max(step.moment, test);  // Only format 1 can put a change before its test.
        if (wire.require(place && !is_test(step.effect))) arm.changes.push_back({std::move(*place), std::move(step)});
    });
    read_printed(wire, arm.printed);
    return arm;
}

}  // namespace jitawk
