// A summary as a state holds it. Variables go by name and keys by their text, so any build can read it.
#include "runtime/partial/stored_values.h"
#include "runtime/partial/summary.h"
#include "runtime/support/stable_hash.h"

namespace jitawk {
namespace {

bool is_stored_effect(unsigned effect) {
    const unsigned conditions = effect & ~unsigned{kTest};
    return (conditions > 0 && conditions < kSum) || effect == kSum || (effect >= kAppend && effect <= kCountFirst);
}

bool has_operand(Effect effect) {
    return effect != kSum && effect != kCreate && effect != kCountFirst && effect != (kTest | kIfAbsent);
}

}  // namespace

class Summary::Writer {
public:
    explicit Writer(const Summary& summary) : summary_(summary), variables_(summary.image_.part.folded) {}

    std::vector<std::string> run(size_t shards) {
        std::vector<WireWriter> wires(shards);
        for (WireWriter& wire : wires) {
            wire.list(variables_, [&](const FoldedVariable& variable) {
                wire.text(summary_.image_.globals[variable.slot].text);
                wire.number(variable.depth);
            });
        }
        for (size_t variable = 0; variable < variables_.size(); ++variable) {
            for (size_t cell = 0; cell < summary_.tables_[variable].cells.size(); ++cell)
                write_cell(wires, variable, cell);
        }
        std::vector<std::string> texts;
        texts.reserve(shards);
        for (WireWriter& wire : wires) texts.push_back(std::move(wire.bytes));
        return texts;
    }

private:
    void write_cell(std::span<WireWriter> wires, size_t variable, size_t index) {
        const Cell& cell = summary_.tables_[variable].cells[index];
        if (cell.created == kNever) return;
        subscripts_.bytes.clear();
        write_subscripts(subscripts_, variable, index);
        WireWriter& wire = wires[(stable_hash(subscripts_.bytes) >> 32) * 0x9e37'79b9 % 0xffff'fffb % wires.size()];
        wire.number(variable);
        wire.bytes += subscripts_.bytes;
        write_moment(wire, cell.created);
        wire.list(cell.steps, [&](const FoldedStep& step) { write_step(wire, step); });
    }

    void write_subscripts(WireWriter& wire, size_t variable, size_t cell) {
        const Key key = summary_.key_of(variable, cell);
        if (variables_[variable].has_paths) {
            for (std::string_view path = key.long_text(); !path.empty();)
                wire.text(take_key(path).to_text(scratch_).view());
        } else if (variables_[variable].depth > 0) {
            wire.text(key.to_text(scratch_).view());
        }
    }

    void write_step(WireWriter& wire, const FoldedStep& step) {
        wire.number(step.effect);
        wire.number(step.flags);
        write_moment(wire, step.moment);
        if (step.effect == kSum) step.sum.write(wire);
        if (has_operand(step.effect)) write_value(wire, step.operand.get());
        if (!is_test(step.effect)) return;
        wire.list(step.consequences->changes, [&](const Change& change) {
            wire.number(change.variable);
            write_subscripts(wire, change.variable, change.cell);
            write_step(wire, change.step);
        });
        write_printed(wire, step.consequences->printed);
    }

    const Summary& summary_;
    const std::vector<FoldedVariable>& variables_;
    WireWriter subscripts_;
    Buffer scratch_;
};

class Summary::Reader {
public:
    Reader(Summary& summary, std::string_view written)
        : summary_(summary), variables_(summary.image_.part.folded), wire_(written) {}

    bool run() {
        wire_.each([&] { read_name(); });
        while (!wire_.rest().empty()) read_cell();
        return wire_.is_sound();
    }

private:
    struct Place {
        uint32_t variable;
        uint32_t cell;
    };

    void read_name() {
        const std::string_view name = wire_.text();
        const uint64_t depth = wire_.number();
        const auto found = std::ranges::find_if(variables_, [&](const FoldedVariable& variable) {
            return summary_.image_.globals[variable.slot].text == name && variable.depth == depth;
        });
        if (wire_.require(found != variables_.end()))
            known_.push_back(static_cast<uint32_t>(found - variables_.begin()));
    }

    std::optional<Place> read_place() {
        const uint64_t number = wire_.number();
        if (!wire_.require(number < known_.size())) return std::nullopt;
        const FoldedVariable& variable = variables_[known_[number]];
        Key key = scalar_key();
        path_.clear();
        for (uint32_t level = 0; level < variable.depth; ++level) {
            subscript_.assign(wire_.text());
            key = Key::of_text(subscript_.view());
            if (variable.has_paths) ops::write_key(path_, key);
        }
        return Place{known_[number],
                     summary_.find_cell(known_[number], variable.has_paths ? Key::of_other_text(path_.view()) : key)};
    }

    void read_cell() {
        const std::optional<Place> place = read_place();
        if (!place) return;
        const Moment created = read_moment(wire_);
        wire_.each([&] {
            FoldedStep step = read_step(variables_[place->variable].is_tested);
            if (wire_.is_sound()) summary_.history(place->variable, place->cell, created).add(std::move(step));
        });
    }

    FoldedStep read_step(bool may_be_test) {
        const auto effect = static_cast<Effect>(wire_.number(UINT8_MAX));
        const auto flags = static_cast<uint8_t>(wire_.number(UINT8_MAX));
        wire_.require(is_stored_effect(effect) && (may_be_test || !is_test(effect)));
        FoldedStep step{
            .effect = effect, .moment = read_moment(wire_), .operand = {summary_.heap_, {}}, .flags = flags};
        if (effect == kSum) step.sum.read(wire_);
        if (has_operand(effect)) step.operand = read_value(wire_, summary_.heap_);
        wire_.require(effect != kAppend || step.operand.get().has_text());
        if (!is_test(effect)) return step;
        step.consequences = std::make_unique<Consequences>();
        wire_.each([&] {
            if (const std::optional<Place> place = read_place())
                step.consequences->changes.push_back({place->variable, place->cell, read_step(false)});
        });
        read_printed(wire_, step.consequences->printed);
        return step;
    }

    Summary& summary_;
    const std::vector<FoldedVariable>& variables_;
    WireReader wire_;
    std::vector<uint32_t> known_;  // Which of our variables each of the state's is.
    Buffer subscript_;
    Buffer path_;
};

std::vector<std::string> Summary::write(size_t shards) const { return Writer(*this).run(shards); }

bool Summary::add(std::string_view written) { return Reader(*this, written).run(); }

}  // namespace jitawk
