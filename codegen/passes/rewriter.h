#pragma once

#include "codegen/ir/ir.h"

namespace jitawk::ir {

// Makes a new version of a unit, instruction by instruction. The registers and labels keep their numbers.
class Rewriter {
public:
    explicit Rewriter(const Unit& original) : original_(original), unit_(original) {
        unit_.instructions.clear();
        unit_.operands.clear();
    }

    Operand add_register(Type type, Register::Role role = Register::Role::Temporary) {
        unit_.registers.push_back({type, role});
        return unit_.local(unit_.registers.size() - 1);
    }

    uint32_t add_label() { return unit_.label_count++; }

    void copy(const Instruction& instruction) { append(instruction, original_.operands_of(instruction)); }
    void append(Instruction instruction, std::span<const Operand> operands) {
        unit_.set_operands(instruction, operands);
        unit_.instructions.push_back(instruction);
    }
    // With the line, heat and any label of `model`. Returns `result`.
    Operand emit(Instruction model, Operand result, Op op, std::initializer_list<Operand> operands) {
        model.op = op;
        model.result = result;
        append(model, operands);
        return result;
    }
    // Into a new register.
    Operand emit(const Instruction& model, Op op, std::initializer_list<Operand> operands) {
        return emit(model, add_register(signature_of(op).result), op, operands);
    }
    void end_prologue() { unit_.prologue_size = static_cast<uint32_t>(unit_.instructions.size()); }

    Unit finish() { return std::move(unit_); }

private:
    const Unit& original_;
    Unit unit_;
};

}  // namespace jitawk::ir
