#include <algorithm>
#include <set>

#include "codegen/passes/shortcuts.h"

namespace jitawk::ir {
namespace {

size_t find_label(const Unit& unit, uint32_t label) {
    const auto is_it = [&](const Instruction& one) { return one.op == Op::Label && one.target == label; };
    return static_cast<size_t>(std::ranges::find_if(unit.instructions, is_it) - unit.instructions.begin());
}

// Just past the label that the rules begin with, which follows the taking of a record.
size_t find_rules(const Unit& unit) {
    const auto taking = std::ranges::find(unit.instructions, Op::next_buffered_record, &Instruction::op);
    return static_cast<size_t>(taking - unit.instructions.begin()) + 2;
}

// Whether the code from `index` goes straight to the next record, only releasing what it held (by adopting unset).
bool leads_to_next_record(const Unit& unit, size_t index) {
    for (;; ++index) {
        const Instruction& instruction = unit.instructions[index];
        if (instruction.op == Op::LoopHead) return unit.instructions[index + 1].op == Op::next_buffered_record;
        if (instruction.op == Op::Jump) index = find_label(unit, instruction.target);
        const bool lets_go =
            instruction.op == Op::adopt && unit.operands_of(instruction)[1].space == Operand::Space::Global;
        if (instruction.op != Op::Jump && instruction.op != Op::Label && !lets_go) return false;
    }
}

// The constant n, if the instruction looks up $n. That is fetched just before, perhaps with its key made between.
std::optional<uint64_t> looked_up_field(const Module& module, const Unit& unit, size_t index) {
    Operand subscript = unit.operands_of(unit.instructions[index])[1];
    for (; unit.instructions[index - 1].result.is_same_place(subscript); --index) {
        const Instruction& maker = unit.instructions[index - 1];
        if (maker.op == Op::record) return 0;
        if (maker.op != Op::field && !maker.has(kMakesKey)) break;
        subscript = unit.operands_of(maker).back();
        const GlobalSlot* number = module.constant(subscript);
        if (maker.op == Op::field && number != nullptr && number->bits < 1000) return number->bits;
        if (maker.op == Op::field) break;
    }
    return std::nullopt;
}

}  // namespace

void add_gate(Unit& main_loop) {
    const size_t first = find_rules(main_loop);
    Instruction& test = main_loop.instructions[first];
    if (test.op == Op::record_matches &&
        leads_to_next_record(main_loop, test.sense ? first + 1 : find_label(main_loop, test.target)))
        test.op = Op::record_passes_gate;
}

void add_look_aheads(Module& module, Unit& main_loop) {
    constexpr size_t kMostSites = 4;
    std::set<std::pair<uint32_t, uint64_t>> sites;  // An array's slot, and a field.
    const size_t first = find_rules(main_loop);
    for (size_t index = first; index < main_loop.instructions.size() && sites.size() < kMostSites; ++index) {
        const Instruction& use = main_loop.instructions[index];
        // Most records never run rare code, like NR == FNR { table[$1] = $2 }, so prefetches for it would be wasted.
        if (use.is_rare || !use.has(kFindsCell | kLooksUp) ||
            main_loop.operands_of(use)[0].space != Operand::Space::Global)
            continue;
        if (const auto field = looked_up_field(module, main_loop, index))
            sites.emplace(main_loop.operands_of(use)[0].index, *field);
    }
    for (const auto& [array, field] : sites) {
        Instruction hint{.op = Op::look_ahead, .line = main_loop.instructions[first].line};
        main_loop.set_operands(hint, std::array{module.add_global({GlobalSlot::Role::LookAhead}, Type::Pointer),
                                                Operand{Operand::Space::Global, Type::Pointer, array},
                                                module.add_global({GlobalSlot::Role::Integer, field}, Type::Integer)});
        main_loop.instructions.insert(main_loop.instructions.begin() + static_cast<ptrdiff_t>(first), hint);
    }
}

}  // namespace jitawk::ir
