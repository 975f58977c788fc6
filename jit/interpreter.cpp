#include "jit/interpreter.h"

#include "codegen/ir/flow.h"

namespace jitawk {
namespace {

using ir::Op;

constexpr uint32_t kMostSpareRegisters = 32;

// Much of a large body is usually skipped.
int32_t weight_of(size_t steps) {
    return static_cast<int32_t>(std::clamp<size_t>(steps <= 16 ? steps : 8 + steps / 2, 1, 48));
}

bool needs_step(const ir::Unit& unit, size_t index) {
    const ir::Instruction& instruction = unit.instructions[index];
    if (instruction.op != Op::Jump) return instruction.op != Op::Label && instruction.op != Op::LoopHead;
    while (unit.instructions[++index].op == Op::Label) {
        if (unit.instructions[index].target == instruction.target) return false;
    }
    return true;
}

class Translator {
public:
    Translator(const ir::Unit& unit, Routine& routine, Routine* routines)
        : unit_(unit), routine_(routine), routines_(routines), labels_(unit.label_count) {}

    void run() {
        lay_out();
        for (uint32_t index = 0; index < unit_.registers.size(); ++index) {
            const bool is_parameter = index >= 1 && index <= unit_.parameter_count;
            if (!is_parameter && unit_.registers[index].role != ir::Register::Role::Temporary)
                routine_.variables.push_back(index);
        }
        bool begins_block = true;
        for (uint32_t index = 0; index < unit_.instructions.size(); ++index) {
            const ir::Instruction& instruction = unit_.instructions[index];
            if (needs_step(unit_, index)) {
                Step& step = routine_.steps.emplace_back(make_step(instruction));
                if (std::exchange(begins_block, false))
                    step.probe = &routine_.probes.emplace_front(std::exchange(step.handler, probe_handler()), index,
                                                                &routine_.has_new_hot_blocks);
            }
            begins_block |= instruction.op == Op::Label || instruction.ends_block();
        }
    }

private:
    struct Label {
        size_t position = 0;
        uint32_t loop = ir::kNoLoop;  // That it heads.
    };

    void lay_out() {
        uint32_t step_count = 0;
        size_t argument_count = 0;
        routine_.positions.reserve(unit_.instructions.size());
        for (size_t index = 0; index < unit_.instructions.size(); ++index) {
            const ir::Instruction& instruction = unit_.instructions[index];
            routine_.positions.push_back(step_count);
            if (instruction.op == Op::Label) labels_[instruction.target].position = step_count;
            if (instruction.op == Op::LoopHead) labels_[unit_.instructions[index - 1].target].loop = instruction.target;
            if (instruction.op == Op::Call) argument_count += instruction.operand_count;
            if (needs_step(unit_, index)) ++step_count;
        }
        routine_.steps.reserve(step_count);
        routine_.arguments.reserve(argument_count);
    }

    Step make_step(const ir::Instruction& instruction) {
        const std::span<const ir::Operand> operands = unit_.operands_of(instruction);
        Step step{handler_for(instruction), nullptr, instruction.line, locate(instruction.result), {}};
        if (instruction.op == Op::Call) {
            step.call = {&routines_[instruction.target], routine_.arguments.data() + routine_.arguments.size()};
            std::ranges::transform(operands, std::back_inserter(routine_.arguments), locate);
        } else {
            std::ranges::transform(operands, step.operands.begin(), locate);
        }
        if (!instruction.has_label_target()) return step;
        const Label label = labels_[instruction.target];
        step.result = static_cast<int32_t>((label.position - routine_.steps.size()) * sizeof(Step));
        if (instruction.op == Op::Jump && label.loop != ir::kNoLoop) {
            step.handler = loop_handler();
            step.loop = {&routine_, &routine_.compiled_loops[label.loop], label.loop,
                         weight_of(routine_.steps.size() + 1 - label.position)};
        }
        return step;
    }

    const ir::Unit& unit_;
    Routine& routine_;
    Routine* routines_;
    std::vector<Label> labels_;
};

}  // namespace

Interpreter::Interpreter(const ir::Module& module, Tiering& tiering, TierClock* clock)
    : module_(module), tiering_(tiering), routines_(std::make_unique<Routine[]>(module.units.size())) {
    for (uint32_t index = 0; index < module.units.size(); ++index) {
        const ir::Unit& unit = module.units[index];
        Routine& routine = routines_[index];
        routine.interpreter = this;
        routine.clock = clock;
        routine.index = index;
        routine.frame_size = static_cast<uint32_t>(unit.registers.size());
        routine.frame_room =
            routine.frame_size + std::min(static_cast<uint32_t>(unit.instructions.size() / 4), kMostSpareRegisters);
        routine.parameter_count = unit.parameter_count;
        routine.weight = weight_of(unit.instructions.size());
        if (!unit.loop_parents.empty())
            routine.compiled_loops = std::make_unique<std::atomic<UnitEntry>[]>(unit.loop_parents.size());
    }
}

Interpreter::~Interpreter() = default;

void Interpreter::install(const ir::Region& region, UnitEntry entry) {
    Routine& routine = routines_[region.unit];
    if (region.has_start()) routine.compiled.store(entry, std::memory_order_release);
    for (const uint32_t loop : region.enterable_loops(module_))
        routine.compiled_loops[loop].store(entry, std::memory_order_release);
}

bool Interpreter::stitch(uint32_t unit, const std::function<bool(const Step&)>& is_wanted) {
    if (!Stitcher::is_available()) return false;
    Routine& routine = routines_[unit];
    translate(routine);
    routine.has_new_hot_blocks.exchange(false);
    // A block with no step shares the next one's fate, or an entry could lead straight back to its own step.
    ir::Region region{unit, std::vector(routine.positions.size(), ir::Heat::Left)};
    const ir::Flow flow(module_.units[unit]);
    for (const ir::BasicBlock& block : flow.blocks()) {
        if (is_wanted(routine.steps[routine.positions[block.begin]]))
            std::fill_n(&region.heat[block.begin], block.end - block.begin, ir::Heat::Hot);
    }
    if (!stitcher_) stitcher_ = std::make_unique<Stitcher>();
    const auto [start, entries] = stitcher_->stitch(module_, region, routine);
    if (start != nullptr) routine.stitched_start.store(start, std::memory_order_release);
    for (const auto [position, code] : entries) {
        // Stitched code counts on a jump back to do its own work.
        if (routine.steps[position].own_handler() != loop_handler())
            __atomic_store_n(&routine.steps[position].handler, code, __ATOMIC_RELEASE);
    }
    return !entries.empty();
}

ir::Coverage Interpreter::coverage(uint32_t unit) {
    const Routine& routine = routines_[unit];
    if (routine.first_step.load(std::memory_order_acquire) == nullptr) return {};
    ir::Coverage coverage{std::vector<uint8_t>(routine.positions.size())};
    for (const Probe& probe : routine.probes)
        coverage.counts[probe.instruction] =
            std::min(probe.count.load(std::memory_order_relaxed), ir::Coverage::kOften);
    return coverage;
}

const Step* Interpreter::translate(Routine& routine) {
    const std::lock_guard lock(translation_mutex_);
    if (const Step* done = routine.first_step.load()) return done;
    Translator(module_.units[routine.index], routine, routines_.get()).run();
    routine.first_step.store(routine.steps.data(), std::memory_order_release);
    return routine.steps.data();
}

const Step* Interpreter::step_at(Routine& routine, uint32_t instruction) {
    const Step* first = routine.first_step.load(std::memory_order_acquire);
    if (first == nullptr) first = translate(routine);
    return first + routine.positions[instruction];
}

}  // namespace jitawk
