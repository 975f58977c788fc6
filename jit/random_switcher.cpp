#include "jit/random_switcher.h"

#include <unistd.h>

#include "codegen/ir/flow.h"

namespace jitawk {

uint64_t RandomSwitcher::draw(uint64_t range) {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;
    return (state_ >> 33) % range;
}

// What has run so far, or all of the unit, or that with some blocks left out.
ir::Region RandomSwitcher::draw_region(uint32_t unit) {
    const ir::Module& module = engine_.module();
    const uint64_t kind = draw(4);
    if (kind == 0) return ir::covered_region(module, unit, engine_.coverage(unit));
    ir::Region region = ir::whole_region(module, unit, module.units[unit].instructions.size());
    const ir::Flow flow(module.units[unit]);
    for (const ir::BasicBlock& block : flow.blocks()) {
        if (kind > 1 && draw(6) == 0) std::fill_n(&region.heat[block.begin], block.end - block.begin, ir::Heat::Left);
    }
    return region;
}

// All of the unit, or that with some blocks left out.
void RandomSwitcher::stitch(uint32_t unit) {
    const bool is_whole = draw(2) == 0;
    std::unordered_map<const Step*, bool> is_wanted;
    engine_.stitch(unit,
                   [&](const Step& step) { return is_wanted.emplace(&step, is_whole || draw(6) != 0).first->second; });
}

int32_t RandomSwitcher::sample(uint32_t unit) {
    constexpr unsigned kMostTimes = 2;
    const std::lock_guard lock(mutex_);
    if (std::exchange(has_begun_, true) && times_compiled_[unit] < kMostTimes && draw(2) == 0) {
        ++times_compiled_[unit];
        CompiledBatch batch{{draw_region(unit)}};
        std::set<uint32_t> taken{unit};
        for (const ir::Instruction& instruction : engine_.module().units[unit].instructions) {
            if (instruction.op == ir::Op::Call && draw(2) == 0 && taken.insert(instruction.target).second)
                batch.regions.push_back(draw_region(instruction.target));
        }
        if (const auto failure = engine_.compile(batch)) {
            Messages("jitawk").print(*failure);
            _exit(2);
        }
    }
    if (times_stitched_[unit] < kMostTimes && draw(2) == 0) {
        ++times_stitched_[unit];
        stitch(unit);
    }
    return static_cast<int32_t>(draw(60));
}

}  // namespace jitawk
