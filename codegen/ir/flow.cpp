#include "codegen/ir/flow.h"

#include <utility>

namespace jitawk::ir {
namespace {

void step_back(const Unit& unit, const Instruction& instruction, std::vector<bool>& is_live) {
    if (instruction.result.space == Operand::Space::Local) is_live[instruction.result.index] = false;
    if (instruction.op == Op::Return) is_live[0] = true;
    for (const Operand operand : unit.operands_of(instruction)) {
        if (operand.space == Operand::Space::Local) is_live[operand.index] = true;
    }
}

}  // namespace

Flow::Flow(const Unit& unit) {
    std::vector<uint32_t> label_blocks(unit.label_count);
    for (uint32_t index = 0; index < unit.instructions.size(); ++index) {
        const Instruction& instruction = unit.instructions[index];
        if (index == 0 || instruction.op == Op::Label || unit.instructions[index - 1].ends_block())
            blocks_.push_back({index, index});
        if (instruction.op == Op::Label) label_blocks[instruction.target] = static_cast<uint32_t>(blocks_.size() - 1);
        ++blocks_.back().end;
    }
    for (uint32_t number = 0; number < blocks_.size(); ++number) {
        BasicBlock& block = blocks_[number];
        const Instruction& last = unit.instructions[block.end - 1];
        if (last.falls_through()) block.successors.push_back(number + 1);
        if (last.has_label_target()) block.successors.push_back(label_blocks[last.target]);
    }
}

std::vector<std::vector<bool>> Flow::live_registers(const Unit& unit) const {
    std::vector live(blocks_.size(), std::vector<bool>(unit.registers.size()));
    for (bool has_changed = true; std::exchange(has_changed, false);) {
        for (size_t number = blocks_.size(); number-- > 0;) {
            std::vector<bool> is_live(unit.registers.size());
            for (const uint32_t next : blocks_[number].successors) {
                for (size_t index = 0; index < is_live.size(); ++index)
                    is_live[index] = is_live[index] || live[next][index];
            }
            for (uint32_t index = blocks_[number].end; index-- > blocks_[number].begin;)
                step_back(unit, unit.instructions[index], is_live);
            has_changed |= std::exchange(live[number], is_live) != is_live;
        }
    }
    return live;
}

std::vector<Extent> loop_extents(const Unit& unit) {
    std::vector<Extent> loops(unit.loop_parents.size());
    std::vector<uint32_t> loop_at_label(unit.label_count, kNoLoop);
    for (size_t index = 0; index < unit.instructions.size(); ++index) {
        const Instruction& instruction = unit.instructions[index];
        if (instruction.op == Op::LoopHead) {
            loop_at_label[unit.instructions[index - 1].target] = instruction.target;
            loops[instruction.target] = {index - 1, index + 1};
        } else if (instruction.has_label_target() && loop_at_label[instruction.target] != kNoLoop) {
            loops[loop_at_label[instruction.target]].end = index + 1;
        }
    }
    return loops;
}

}  // namespace jitawk::ir
