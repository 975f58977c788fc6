#include "codegen/ir/verifier.h"

#include <algorithm>
#include <map>

#include "codegen/ir/flow.h"
#include "runtime/support/strings.h"

namespace jitawk::ir {
namespace {

using Role = Register::Role;

// What a temporary can borrow from: a register or global slot, or one of these.
using Lender = uint64_t;
enum SharedLender : Lender { kRecord, kSettings, kElementTexts, kFirstPlace };
constexpr Lender kCells = Lender{1} << 40;  // Plus the array's place.

Lender lender_at(Operand place) {
    return kFirstPlace + 2 * Lender{place.index} + (place.space == Operand::Space::Global ? 1 : 0);
}

Operand place_of(Lender lender) {
    const Lender code = lender % kCells - kFirstPlace;
    return {code % 2 == 1 ? Operand::Space::Global : Operand::Space::Local, Type::None,
            static_cast<uint32_t>(code / 2)};
}

struct State {
    std::map<uint32_t, std::set<Lender>> usable;  // The temporaries that may be read.
    std::set<uint32_t> owning;                    // The registers that may own something.

    bool merge(const State& other) {
        const State before = *this;
        owning.insert(other.owning.begin(), other.owning.end());
        std::erase_if(usable, [&](const auto& entry) { return !other.usable.contains(entry.first); });
        for (auto& [index, lenders] : usable)
            lenders.insert(other.usable.at(index).begin(), other.usable.at(index).end());
        return before != *this;
    }
    bool operator==(const State&) const = default;
};

bool can_stand_for(Type given, Type wanted) {
    if (wanted == Type::Value) return given >= Type::Number && given <= Type::Value;
    if (wanted == Type::Number || wanted == Type::Numeric) return given == Type::Number || given == Type::Numeric;
    return given == wanted;
}

// Inference may know more of a Value than the operation's signature does.
bool can_receive(Type place, Type result) {
    return can_stand_for(result, place) || (result == Type::Value && can_stand_for(place, result));
}

class Verifier {
public:
    Verifier(const Module& module, const Unit& unit) : module_(module), unit_(unit) {}

    std::optional<std::string> run() {
        State first;
        for (uint32_t index = 1; index <= unit_.parameter_count; ++index) {
            if (unit_.registers[index].role == Role::Owner) first.owning.insert(index);
        }
        Flow(unit_).run_forward(
            first, [&](State& state, uint32_t index) { step(state, unit_.instructions[index]); },
            [](State& known, const State& arriving) { return known.merge(arriving); });
        return fault_;
    }

private:
    void require(bool condition, std::string_view problem) {
        if (condition || fault_) return;
        fault_ = concat("in ", unit_.title(), ", line ", current_->line, ", '", dump(module_, unit_, *current_), "' ",
                        problem);
    }

    bool has_role(Operand operand, Role role) const {
        return operand.space == Operand::Space::Local && unit_.registers[operand.index].role == role;
    }
    bool is_global_variable(Operand operand) const {
        return operand.space == Operand::Space::Global && module_.image.globals[operand.index].is_variable();
    }

    void step(State& state, const Instruction& instruction) {
        current_ = &instruction;
        const std::span<const Operand> operands = unit_.operands_of(instruction);
        check_types(instruction, operands);
        for (const Operand operand : operands) {
            require(!has_role(operand, Role::Temporary) || state.usable.contains(operand.index),
                    "reads a temporary that is unset, or whose lender has changed");
        }
        std::set<Lender> lenders = lenders_of_result(state, instruction, operands);
        follow_ownership(state, instruction, operands);
        std::erase_if(state.usable, [&](const auto& entry) {
            return std::ranges::any_of(entry.second, [&](Lender lender) { return disturbs(instruction, lender); });
        });
        if (has_role(instruction.result, Role::Temporary)) state.usable[instruction.result.index] = std::move(lenders);
    }

    void check_types(const Instruction& instruction, std::span<const Operand> operands) {
        std::vector<Type> wanted;
        Type result = instruction.result.type;
        if (is_runtime_op(instruction.op)) {
            const Signature& signature = signature_of(instruction.op);
            wanted.assign(signature.operands.begin(), signature.operands.begin() + signature.operand_count);
            result = signature.result;
        } else if (instruction.op == Op::Call) {
            const Unit& callee = module_.units[instruction.target];
            for (uint32_t index = 1; index <= callee.parameter_count; ++index)
                wanted.push_back(callee.registers[index].type);
            result = callee.registers[0].type;
        } else if (instruction.op == Op::Move || instruction.op == Op::AddressOf) {
            wanted.push_back(instruction.op == Op::Move ? result : Type::Value);
        }
        require(instruction.op == Op::HandBack || std::ranges::equal(operands, wanted, can_stand_for, &Operand::type),
                "has operands of the wrong types");
        require(!instruction.result.exists() || can_receive(instruction.result.type, result),
                "has a result of the wrong type");
    }

    std::set<Lender> lenders_of_result(State& state, const Instruction& instruction,
                                       std::span<const Operand> operands) {
        const Type type = instruction.result.type;
        std::set<Lender> lenders;
        if (type == Type::Pointer && instruction.has(kAddsElement | kFindsCell))
            lenders.insert(kCells + lender_at(operands[0]));
        if (type == Type::Pointer && instruction.op == Op::Move && has_role(operands[0], Role::Temporary))
            return state.usable[operands[0].index];
        if (!may_be_counted(type) && type != Type::Key) return lenders;
        if (instruction.has(kReadsRecord)) lenders.insert(kRecord);
        if (instruction.has(kReadsSettings)) lenders.insert(kSettings);
        if (instruction.has(kReadsElement)) lenders.insert(kElementTexts);
        if (instruction.has(kViewsScratch | kFillsScratch)) lenders.insert(lender_at(operands[0]));
        if (instruction.op != Op::Move && !instruction.has(kViewsOperands)) return lenders;
        for (const Operand operand : operands) {
            if (!may_be_counted(operand.type)) continue;
            if (has_role(operand, Role::Temporary)) {
                lenders.insert(state.usable[operand.index].begin(), state.usable[operand.index].end());
            } else if (has_role(operand, Role::Owner) || is_global_variable(operand)) {
                lenders.insert(lender_at(operand));
            }
        }
        return lenders;
    }

    bool disturbs(const Instruction& instruction, Lender lender) const {
        if (lender >= kCells) {
            return instruction.has(kTouchesGlobals | kRemovesElements) ||
                   (instruction.has(kAddsElement) &&
                    module_.may_share_storage(unit_.operands_of(instruction)[0], place_of(lender)));
        }
        switch (lender) {
        case kRecord: return instruction.has(kTouchesGlobals | kChangesRecord);
        case kSettings: return instruction.has(kTouchesGlobals | kChangesSettings);
        case kElementTexts: return instruction.has(kTouchesGlobals | kStoresElement | kRemovesElements);
        default:
            const bool is_global = place_of(lender).space == Operand::Space::Global;
            return (is_global && instruction.has(kTouchesGlobals)) ||
                   (instruction.result.exists() && lender == lender_at(instruction.result)) ||
                   (instruction.has(kFillsScratch | kTakesFirst) &&
                    lender == lender_at(unit_.operands_of(instruction)[0]));
        }
    }

    // Whether the operand has something to hand over, or needs nothing.
    bool hand_over(State& state, Operand operand) const {
        if (has_role(operand, Role::Temporary) && state.owning.erase(operand.index) > 0) return true;
        return !may_be_counted(operand.type) ||
               (operand.space == Operand::Space::Global && !is_global_variable(operand));
    }

    void follow_ownership(State& state, const Instruction& instruction, std::span<const Operand> operands) {
        const Operand result = instruction.result;
        bool owns_result = instruction.has(kOwnsResult);
        for (size_t index = 0; index < operands.size(); ++index) {
            const Operand operand = operands[index];
            const bool is_local = operand.space == Operand::Space::Local;
            if (is_local && index < 2 && instruction.has(index == 0 ? kTakesFirst : kTakesSecond))
                state.owning.erase(operand.index);
            if (is_local && instruction.op == Op::AddressOf) state.owning.insert(operand.index);
            if (instruction.op == Op::Call) require(hand_over(state, operand), "passes a value that it only borrows");
        }
        if (instruction.op == Op::Call) owns_result = true;
        if (instruction.op == Op::Move && !has_role(result, Role::Temporary)) {
            owns_result = has_role(operands[0], Role::Temporary) && may_be_counted(operands[0].type);
            require(hand_over(state, operands[0]) || !may_be_counted(result.type),
                    "stores a value that it only borrows");
        }
        if (result.space == Operand::Space::Local) {
            require(!state.owning.contains(result.index), "overwrites an owned value");
            if (owns_result && may_be_counted(result.type)) state.owning.insert(result.index);
        }
        if (instruction.op == Op::Return)
            require(state.owning.size() == state.owning.count(0), "leaves an owned value unreleased");
    }

    const Module& module_;
    const Unit& unit_;
    const Instruction* current_ = nullptr;
    std::optional<std::string> fault_;
};

}  // namespace

std::optional<std::string> verify(const Module& module, const Unit& unit) { return Verifier(module, unit).run(); }

std::optional<std::string> verify(const Module& module) {
    for (const Unit& unit : module.units) {
        if (std::optional<std::string> fault = verify(module, unit)) return fault;
    }
    return std::nullopt;
}

}  // namespace jitawk::ir
