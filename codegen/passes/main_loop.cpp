#include <algorithm>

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
        if (instruction.op == Op::LoopHead) return unit.loop_parents[instruction.target] == kNoLoop;
        if (instruction.op == Op::Jump) index = find_label(unit, instruction.target);
        const bool lets_go =
            instruction.op == Op::adopt && unit.operands_of(instruction)[1].space == Operand::Space::Global;
        if (instruction.op != Op::Jump && instruction.op != Op::Label && !lets_go) return false;
    }
}

// Also through what it calls. The main loop's own operations know of skimming.
bool needs_whole_record(const Module& module, const Unit& unit, std::vector<bool>& is_visited) {
    return std::ranges::any_of(unit.instructions, [&](const Instruction& instruction) {
        if (instruction.op == Op::Call) {
            if (is_visited[instruction.target]) return false;
            is_visited[instruction.target] = true;
            return needs_whole_record(module, module.units[instruction.target], is_visited);
        }
        if (instruction.op == Op::next_buffered_record || instruction.op == Op::next_record ||
            instruction.op == Op::resumes_main_loop || instruction.has(kReadsColumn))
            return false;
        return instruction.op == Op::call_pure_builtin ||
               instruction.has(kReadsRecord | kChangesRecord | kTouchesGlobals | kWrites);
    });
}

}  // namespace

void add_skimming(const Module& module, Unit& main_loop) {
    std::vector<bool> is_visited(module.units.size());
    if (!needs_whole_record(module, main_loop, is_visited))
        std::ranges::find(main_loop.instructions, Op::next_buffered_record, &Instruction::op)->op =
            Op::skim_buffered_record;
}

void add_gate(Unit& main_loop) {
    const size_t first = find_rules(main_loop);
    Instruction& test = main_loop.instructions[first];
    if (test.op == Op::record_matches &&
        leads_to_next_record(main_loop, test.sense ? first + 1 : find_label(main_loop, test.target)))
        test.op = Op::record_passes_gate;
}

}  // namespace jitawk::ir
