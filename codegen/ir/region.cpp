#include "codegen/ir/region.h"

#include <algorithm>

#include "codegen/ir/flow.h"
#include "runtime/support/strings.h"

namespace jitawk::ir {
namespace {

// Compile time grows with inlined code, so past this size only short loops get it.
constexpr size_t kMostInstructionsInlined = 2500;
constexpr size_t kLoopBudget = 500'000;  // A loop's size times the total.
constexpr uint8_t kSeldom = 8;

// Handing back would take more code than these do.
bool only_leaves(const Instruction& instruction) {
    return instruction.op == Op::Label || instruction.op == Op::Jump || instruction.op == Op::Move ||
           instruction.op == Op::Return || instruction.op == Op::release || instruction.op == Op::next_record ||
           instruction.op == Op::finish_sums;
}

// It comes to a machine instruction or two.
bool is_slight(const Instruction& instruction) {
    if (!is_runtime_op(instruction.op)) return true;
    const Signature& signature = signature_of(instruction.op);
    return !signature.takes_context &&
           std::ranges::all_of(std::span(signature.operands).first(signature.operand_count), is_number);
}

void leave_all_but_hot_loops(const Unit& unit, std::vector<Heat>& heat) {
    std::vector kept(heat.size(), Heat::Left);
    for (size_t loop = 0; const Extent extent : loop_extents(unit)) {
        const std::span body = std::span(heat).subspan(extent.begin, extent.end - extent.begin);
        if (unit.loop_parents[loop++] == kNoLoop && std::ranges::count(body, Heat::Hot) > 0)
            std::ranges::copy(body, &kept[extent.begin]);
    }
    heat = std::move(kept);
}

}  // namespace

std::vector<uint32_t> Region::enterable_loops(const Module& module) const {
    const Unit& code = module.units[unit];
    std::vector<uint32_t> loops;
    for (size_t index = 0; index < heat.size(); ++index) {
        const Instruction& head = code.instructions[index];
        if (head.op != Op::LoopHead || heat[index] == Heat::Left) continue;
        const uint32_t parent = code.loop_parents[head.target];
        if (parent == kNoLoop || std::ranges::binary_search(loops, parent)) loops.push_back(head.target);
    }
    return loops;
}

size_t Region::weight(const Module& module) const {
    constexpr size_t kInlinedOperation = 5;
    size_t total = 0;
    for (size_t index = 0; index < heat.size(); ++index) {
        if (heat[index] == Heat::Left) continue;
        total += heat[index] == Heat::Hot && !is_slight(module.units[unit].instructions[index]) ? kInlinedOperation : 1;
    }
    return total;
}

std::string Region::entry_name(const Module& module) const {
    return concat("entry.", unit, '.', module.units[unit].title());
}

void Coverage::add(const Coverage& other) {
    counts.resize(std::max(counts.size(), other.counts.size()));
    for (size_t index = 0; index < other.counts.size(); ++index)
        counts[index] = std::max(counts[index], other.counts[index]);
}

bool Coverage::has_hot_block() const { return std::ranges::count(counts, kOften) > 0; }

Region covered_region(const Module& module, uint32_t unit, const Coverage& coverage) {
    const Unit& code = module.units[unit];
    Region region{unit, std::vector(code.instructions.size(), Heat::Left)};
    const auto first_count = std::ranges::find_if(coverage.counts, std::identity());
    if (first_count == coverage.counts.end()) return region;
    const Flow flow(code);
    for (const BasicBlock& block : flow.blocks()) {
        const std::span instructions = std::span(code.instructions).subspan(block.begin, block.end - block.begin);
        const uint8_t count = std::ranges::max(std::span(coverage.counts).subspan(block.begin, instructions.size()));
        const bool is_kept = count > 0 || std::ranges::all_of(instructions, only_leaves);
        std::fill_n(&region.heat[block.begin], instructions.size(),
                    count > kSeldom ? Heat::Hot
                    : is_kept       ? Heat::Rare
                                    : Heat::Left);
    }
    // The first count is that of calls, unless a loop begins there.
    if (*first_count <= kSeldom) leave_all_but_hot_loops(code, region.heat);
    return region;
}

Region whole_region(const Module& module, uint32_t unit, size_t total_size) {
    const Unit& code = module.units[unit];
    const bool is_small = total_size <= kMostInstructionsInlined;
    const bool runs_once = unit == kBeginUnit || unit == kEndUnit;
    Region region{unit, std::vector(code.instructions.size(), is_small && !runs_once ? Heat::Hot : Heat::Rare)};
    for (const Extent loop : loop_extents(code)) {
        const size_t size = loop.end - loop.begin;
        if (is_small || size * total_size <= kLoopBudget) std::fill_n(&region.heat[loop.begin], size, Heat::Hot);
    }
    return region;
}

std::vector<Region> whole_regions(const Module& module) {
    size_t total_size = 0;
    for (const Unit& unit : module.units) total_size += unit.instructions.size();
    std::vector<Region> regions;
    regions.reserve(module.units.size());
    for (uint32_t unit = 0; unit < module.units.size(); ++unit)
        regions.push_back(whole_region(module, unit, total_size));
    return regions;
}

}  // namespace jitawk::ir
