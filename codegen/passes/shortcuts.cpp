#include "codegen/passes/shortcuts.h"

#include "codegen/ir/flow.h"
#include "runtime/value/key.h"

namespace jitawk::ir {
namespace {

// A `for (key in array)` that encloses an instruction.
struct Listing {
    Operand variable;
    Operand round;  // Counts from one.
    size_t end;
};

// A key that is no integer and short enough to be inline is never in an array's vector, and can be compared by its
// bits.
bool is_short_constant(const GlobalSlot* slot) {
    return slot != nullptr && slot->role == GlobalSlot::Role::Text &&
           Key::of_text(Buffer(slot->text).view()).form() <= Key::kLongestShort;
}

void add_key_hint(Module& module, Unit& unit, Instruction& lookup, std::span<const Listing> listings) {
    const Operand array = unit.operands_of(lookup)[0];
    const Operand subscript = unit.operands_of(lookup)[1];
    const auto listing = std::find_if(listings.rbegin(), listings.rend(),
                                      [&](const Listing& one) { return one.variable.is_same_place(subscript); });
    if (module.uses(Optimisation::ConstantKeys) && is_short_constant(module.constant(subscript))) {
        lookup.op = Op::element_at_constant;
        unit.set_operands(
            lookup,
            std::array{array, module.add_global({GlobalSlot::Role::ConstantKey, 0, module.constant(subscript)->text},
                                                Type::Pointer)});
    } else if (module.uses(Optimisation::ListedKeys) && listing != listings.rend()) {
        lookup.op = Op::element_at_listed;
        unit.set_operands(lookup, std::array{array, subscript, listing->round});
    }
}

// Guesses before hashing: `a["name"]` tries where it was last found, and `a[k]` in round n of `for (k in b)` entry n.
void add_key_hints(Module& module, Unit& unit) {
    const std::vector<Extent> loops = loop_extents(unit);
    std::vector<Listing> listings;
    uint32_t loop = kNoLoop;
    for (size_t index = 0; index < unit.instructions.size(); ++index) {
        Instruction& instruction = unit.instructions[index];
        while (!listings.empty() && listings.back().end <= index) listings.pop_back();
        if (instruction.op == Op::LoopHead) loop = instruction.target;
        // The next instruction gives the key to the loop's variable.
        if (instruction.op == Op::key_at)
            listings.push_back(
                {unit.instructions[index + 1].result, unit.operands_of(instruction)[2], loops[loop].end});
        if (instruction.op == Op::element_at_text || instruction.op == Op::element_at_value)
            add_key_hint(module, unit, instruction, listings);
    }
}

}  // namespace

void add_shortcuts(Module& module) {
    for (Unit& unit : module.units) add_key_hints(module, unit);
    std::vector<uint32_t> main_loops{kMainUnit, module.image.part.unit};
    for (const PlanImage& plan : module.image.plans)
        main_loops.insert(main_loops.end(), plan.passes.begin(), plan.passes.end());
    for (const uint32_t main : main_loops) {
        if (main == kNoUnit) continue;
        add_gate(module.units[main]);
        if (module.uses(Optimisation::Skimming)) add_skimming(module, module.units[main]);
    }
}

}  // namespace jitawk::ir
