#include "codegen/ir/call_notes.h"

#include <utility>

namespace jitawk::ir {
namespace {

// What may go wrong in a call: nothing, only too many calls, or more.
enum class Failure : uint8_t { None, Depth, Any };

bool is_traced(const Unit& unit) { return unit.thread == Thread::Serial || unit.thread == Thread::Part; }

// Who calls whom, in circles. After the units comes a node for the runtime, which calls functions by name and the rules
// for files.
class CallGraph {
public:
    explicit CallGraph(const Module& module) : nodes_(module.units.size() + 1) {
        for (size_t unit = 0; unit < module.units.size(); ++unit) {
            if (is_traced(module.units[unit])) add(module.units[unit], nodes_[unit]);
        }
        std::vector<uint32_t>& from_runtime = nodes_.back().callees = {kBeginFileUnit, kEndFileUnit};
        for (const FunctionEntry& function : module.image.functions) {
            if (function.unit != kNoUnit) from_runtime.push_back(function.unit);
            if (function.keyed_order.unit != kNoUnit) from_runtime.push_back(function.keyed_order.unit);
        }
        for (uint32_t node = 0; node < nodes_.size(); ++node) visit(node);
    }

    size_t circle_count() const { return failures_.size(); }
    uint32_t circle_of(uint32_t unit) const { return nodes_[unit].circle; }
    Failure failure_of(uint32_t unit) const { return failures_[circle_of(unit)]; }

private:
    struct Node {
        std::vector<uint32_t> callees;
        Failure failure = Failure::None;
        size_t lowest = 0;  // The least depth among the open nodes that it leads to, from one.
        uint32_t circle = kNoUnit;
    };

    void add(const Unit& unit, Node& node) const {
        for (const Instruction& instruction : unit.instructions) {
            if (instruction.has(kTouchesGlobals))
                node.callees.push_back(instruction.op == Op::Call ? instruction.target
                                                                  : static_cast<uint32_t>(nodes_.size() - 1));
            if (instruction.has(kReports))
                node.failure =
                    std::max(node.failure, instruction.op == Op::check_stack ? Failure::Depth : Failure::Any);
        }
    }

    // Tarjan's search for strongly connected components.
    void visit(uint32_t number) {
        Node& node = nodes_[number];
        if (node.lowest != 0) return;
        open_.push_back(number);
        const size_t depth = node.lowest = open_.size();
        for (const uint32_t callee : node.callees) {
            visit(callee);
            const bool is_open = circle_of(callee) == kNoUnit;
            if (is_open) node.lowest = std::min(node.lowest, nodes_[callee].lowest);
            node.failure = std::max(node.failure, is_open ? nodes_[callee].failure : failure_of(callee));
        }
        if (node.lowest < depth) return;
        for (; open_.size() >= depth; open_.pop_back())
            nodes_[open_.back()].circle = static_cast<uint32_t>(failures_.size());
        failures_.push_back(node.failure);
    }

    std::vector<Node> nodes_;
    std::vector<uint32_t> open_;
    std::vector<Failure> failures_;  // By circle.
};

class CallNoter {
public:
    explicit CallNoter(Module& module) : module_(module), image_(module.image.calls), graph_(module) {}

    void run() {
        for (const Unit& unit : module_.units) next_place_ = std::max(next_place_, last_line(unit) + 1);
        image_.entries.resize(graph_.circle_count());
        has_several_entries_.resize(graph_.circle_count());
        for (uint32_t unit = 0; unit < module_.units.size(); ++unit) give_places(unit);
        for (uint32_t unit = 0; unit < module_.units.size(); ++unit) {
            if (is_traced(module_.units[unit])) find_entries(unit);
        }
        for (uint32_t unit = 0; unit < module_.units.size(); ++unit) {
            if (is_traced(module_.units[unit])) add_notes(unit);
        }
    }

private:
    static uint32_t last_line(const Unit& unit) {
        return std::ranges::max(unit.instructions, {}, &Instruction::line).line;
    }
    static CallImage::Call describe(const Instruction& call) { return CallImage::make_call(call.line, call.target); }

    void give_places(uint32_t number) {
        Unit& unit = module_.units[number];
        image_.units.push_back({std::string(unit.function), next_place_, unit.line, graph_.circle_of(number)});
        if (unit.function.empty() || !is_traced(unit)) return;
        for (Instruction& instruction : unit.instructions) {
            if (instruction.line != 0) instruction.line += next_place_ - unit.line;
        }
        next_place_ = std::max(next_place_, last_line(unit)) + 1;
    }

    bool stays_in_circle(uint32_t caller, const Instruction& call) const {
        return graph_.circle_of(caller) == graph_.circle_of(call.target);
    }

    void find_entries(uint32_t caller) {
        for (const Instruction& call : module_.units[caller].instructions) {
            if (call.op != Op::Call || stays_in_circle(caller, call)) continue;
            const uint32_t circle = graph_.circle_of(call.target);
            const CallImage::Call other = std::exchange(image_.entries[circle], describe(call));
            if (other != CallImage::Call{} && other != describe(call)) has_several_entries_[circle] = true;
        }
    }

    Operand constant(auto value) {
        return module_.add_global({GlobalSlot::Role::Integer, static_cast<uint64_t>(value)}, Type::Integer);
    }

    void add_notes(uint32_t caller) {
        Unit& unit = module_.units[caller];
        for (const Instruction& instruction : std::exchange(unit.instructions, {})) {
            const auto emit = [&](Op op, std::initializer_list<Operand> operands) {
                unit.set_operands(unit.instructions.emplace_back(Instruction{.op = op, .line = instruction.line}),
                                  operands);
            };
            const Failure failure = instruction.op == Op::Call ? graph_.failure_of(instruction.target) : Failure::None;
            const bool is_stacked = failure == Failure::Any && stays_in_circle(caller, instruction);
            if (is_stacked) emit(Op::push_call, {constant(describe(instruction))});
            if (failure != Failure::None && !stays_in_circle(caller, instruction) &&
                has_several_entries_[graph_.circle_of(instruction.target)])
                emit(Op::note_call, {constant(graph_.circle_of(instruction.target)), constant(describe(instruction))});
            unit.instructions.push_back(instruction);
            if (is_stacked) emit(Op::pop_call, {});
        }
    }

    Module& module_;
    CallImage& image_;
    CallGraph graph_;
    std::vector<bool> has_several_entries_;  // By circle.
    uint32_t next_place_ = 1;
};

}  // namespace

void add_call_notes(Module& module) {
    if (!module.image.functions.empty()) CallNoter(module).run();
}

}  // namespace jitawk::ir
