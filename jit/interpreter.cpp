#include "jit/interpreter.h"

#include "jit/steps.h"

namespace jitawk {
namespace {

using ir::Op;

// Much of a large body is usually skipped.
int32_t weight_of(size_t steps) { return static_cast<int32_t>(std::clamp<size_t>(steps, 1, 64)); }

Location locate(ir::Operand operand) {
    const auto offset = static_cast<int64_t>(operand.index * sizeof(Value));
    return static_cast<Location>(operand.space == ir::Operand::Space::Global ? offset - kGlobalBias : offset);
}

// Where each label falls among the steps, and the loop that it heads.
struct Layout {
    explicit Layout(const ir::Unit& unit) : positions(unit.label_count), loops(unit.label_count, ir::kNoLoop) {
        for (size_t index = 0; index < unit.instructions.size(); ++index) {
            const ir::Instruction& instruction = unit.instructions[index];
            if (instruction.op == Op::Label) positions[instruction.target] = step_count;
            if (instruction.op == Op::LoopHead) loops[unit.instructions[index - 1].target] = instruction.target;
            if (needs_step(unit, index)) ++step_count;
        }
    }

    static bool needs_step(const ir::Unit& unit, size_t index) {
        const ir::Instruction& instruction = unit.instructions[index];
        if (instruction.op != Op::Jump) return instruction.op != Op::Label && instruction.op != Op::LoopHead;
        while (unit.instructions[++index].op == Op::Label) {
            if (unit.instructions[index].target == instruction.target) return false;
        }
        return true;
    }

    std::vector<size_t> positions;
    std::vector<uint32_t> loops;
    size_t step_count = 0;
};

}  // namespace

Routine::Routine(Interpreter& owner, uint32_t unit_index, const ir::Unit& unit)
    : interpreter(owner),
      index(unit_index),
      frame_size(static_cast<uint32_t>(unit.registers.size())),
      parameter_count(unit.parameter_count),
      weight(weight_of(unit.instructions.size())) {}

Interpreter::Interpreter(const ir::Module& module, Sampler& sampler) : module_(module), sampler_(sampler) {
    for (const ir::Unit& unit : module.units) routines_.emplace_back(*this, routines_.size(), unit);
}

Interpreter::~Interpreter() = default;

void Interpreter::call(Context& context, uint32_t unit, Value* frame) { call_routine(routines_[unit], context, frame); }

const Step* Interpreter::translate(Routine& routine) {
    const std::lock_guard lock(translation_mutex_);
    if (const Step* done = routine.steps.load()) return done;
    const ir::Unit& unit = module_.units[routine.index];
    const Layout layout(unit);
    std::vector<Step>& steps = code_.emplace_back();
    steps.reserve(layout.step_count);
    for (size_t index = 0; index < unit.instructions.size(); ++index) {
        if (!Layout::needs_step(unit, index)) continue;
        const ir::Instruction& instruction = unit.instructions[index];
        const std::span<const ir::Operand> operands = unit.operands_of(instruction);
        Step step{handler_for(instruction), instruction.line, locate(instruction.result), {}};
        if (instruction.op == Op::Call) {
            std::vector<Location>& arguments = argument_lists_.emplace_back(operands.size());
            std::ranges::transform(operands, arguments.begin(), locate);
            step.call = {&routines_[instruction.target], arguments.data()};
        } else {
            std::ranges::transform(operands, step.operands.begin(), locate);
        }
        if (instruction.op == Op::Jump ||
            (ir::is_runtime_op(instruction.op) && ir::signature_of(instruction.op).result == ir::Type::Condition)) {
            step.result = static_cast<int32_t>((layout.positions[instruction.target] - steps.size()) * sizeof(Step));
        }
        if (instruction.op == Op::Jump && layout.loops[instruction.target] != ir::kNoLoop) {
            step.handler = loop_handler();
            step.loop = {&routine, layout.loops[instruction.target],
                         weight_of(steps.size() - layout.positions[instruction.target])};
        }
        steps.push_back(step);
    }
    routine.steps.store(steps.data(), std::memory_order_release);
    return steps.data();
}

}  // namespace jitawk
