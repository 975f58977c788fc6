#include "codegen/passes/prepare.h"

#include <algorithm>

#include "codegen/ir/flow.h"
#include "codegen/passes/rewriter.h"

namespace jitawk::ir {
namespace {

// The blocks that compiled code can get to, from the start or from a loop's head.
std::vector<bool> find_reached(const Flow& flow, const Region& region) {
    std::vector<bool> is_reached(flow.blocks().size());
    is_reached.front() = true;
    for (size_t number = 0; number < is_reached.size(); ++number) {
        const BasicBlock& block = flow.blocks()[number];
        if (region.heat[block.begin] == Heat::Left) continue;
        is_reached[number] = true;
        for (const uint32_t next : block.successors) is_reached[next] = true;
    }
    return is_reached;
}

std::vector<Operand> live_temporaries(const Unit& unit, const std::vector<bool>& is_live) {
    std::vector<Operand> temporaries;
    for (size_t index = 0; index < is_live.size(); ++index) {
        if (is_live[index] && unit.registers[index].role == Register::Role::Temporary)
            temporaries.push_back(unit.local(index));
    }
    return temporaries;
}

}  // namespace

Unit cut_out(const Module& module, const Region& region, Frame frame) {
    const Unit& unit = module.units[region.unit];
    const Flow flow(unit);
    const std::vector<bool> is_reached = find_reached(flow, region);
    const bool spills = frame == Frame::Own && std::ranges::count(region.heat, Heat::Left) > 0;
    const std::vector<std::vector<bool>> live =
        spills ? flow.live_registers(unit) : std::vector<std::vector<bool>>(is_reached.size());
    Rewriter code(unit);
    for (size_t number = 0; number < is_reached.size(); ++number) {
        if (!is_reached[number]) continue;
        const BasicBlock& block = flow.blocks()[number];
        const bool is_left = region.heat[block.begin] == Heat::Left;
        for (uint32_t index = block.begin; index < block.end; ++index) {
            Instruction instruction = unit.instructions[index];
            instruction.is_hot = region.heat[index] == Heat::Hot;
            instruction.origin = index;
            if (!is_left || instruction.op == Op::Label) code.copy(instruction);
        }
        if (is_left) code.append({.op = Op::HandBack, .target = block.begin}, live_temporaries(unit, live[number]));
    }
    return code.finish();
}

Unit prepare(const Module& module, const Region& region) {
    Unit unit = cut_out(module, region, Frame::Own);
    if (module.uses(Optimisation::SharedWork)) unit = share_work(module, unit);
    if (module.uses(Optimisation::WholeNumbers)) unit = add_whole_numbers(module, unit);
    return unit;
}

}  // namespace jitawk::ir
