#include "codegen/llvm/unit_emitter.h"

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include "codegen/llvm/loop_entries.h"
#include "codegen/llvm/operation_calls.h"

namespace jitawk {
namespace {

using ir::Op;
using ir::Operand;
using ir::Type;

constexpr size_t kLargestSmallUnit = 45;

class BodyEmitter {
public:
    BodyEmitter(Batch& batch, uint32_t unit)
        : batch_(batch),
          member_(batch.units[unit]),
          unit_(member_.code),
          frame_size_(batch.module.units[unit].registers.size()),
          function_(*member_.body),
          builder_(llvm::BasicBlock::Create(function_.getContext(), "", &function_)),
          registers_(builder_, batch.module, unit_, function_.getArg(1)),
          operations_(builder_, batch.runtime, function_),
          labels_(unit_.label_count),
          is_label_hot_(unit_.label_count) {
        loops_.heads.resize(unit_.loop_parents.size());
        for (const ir::Instruction& instruction : unit_.instructions) {
            if (instruction.op == Op::Label)
                is_label_hot_[instruction.target] = instruction.is_hot || only_jumps(&instruction);
        }
    }

    void run() {
        llvm::BasicBlock* resumption = member_.is_resumable ? begin_resumption() : nullptr;
        take_parameters();
        for (const ir::Instruction& instruction : unit_.instructions) emit(instruction);
        builder_.CreateUnreachable();
        if (hand_back_ != nullptr) finish_hand_back();
        if (resumption != nullptr)
            loops_.route(builder_, resumption, member_.region->enterable_loops(batch_.module), unit_.loop_parents);
        operations_.finish();
    }

private:
    // Such a block has no count of its own, so it may be hotter than it seems.
    static bool only_jumps(const ir::Instruction* first) {
        if (first->op == Op::Label) ++first;
        return first->op == Op::Label || first->op == Op::Jump;
    }

    llvm::BasicBlock* new_block() { return llvm::BasicBlock::Create(function_.getContext(), "", &function_); }

    llvm::BasicBlock* label(uint32_t number) {
        return labels_[number] != nullptr ? labels_[number] : labels_[number] = new_block();
    }

    void continue_in(llvm::BasicBlock* block) {
        builder_.CreateBr(block);
        block->moveAfter(builder_.GetInsertBlock());
        builder_.SetInsertPoint(block);
    }

    void leave_for(llvm::BasicBlock* block) {
        builder_.CreateBr(block);
        builder_.SetInsertPoint(new_block());
    }

    bool is_temporary(size_t index) const { return unit_.registers[index].role == ir::Register::Role::Temporary; }

    // Returns the block in which a resumed unit goes on. No temporary is live at a loop's head.
    llvm::BasicBlock* begin_resumption() {
        llvm::Value* frame = function_.getArg(2);
        llvm::Value* loop = function_.getArg(3);
        loops_.wanted = builder_.CreateAlloca(builder_.getInt32Ty());
        builder_.CreateStore(loop, loops_.wanted);
        llvm::BasicBlock* fresh = new_block();
        llvm::BasicBlock* resumption = new_block();
        builder_.CreateCondBr(builder_.CreateIsNull(loop), fresh, resumption);
        builder_.SetInsertPoint(resumption);
        for (size_t index = 0; index < frame_size_; ++index) {
            if (is_temporary(index)) continue;
            registers_.write(unit_.local(index),
                             load_slot(builder_, slot_address(builder_, frame, index), unit_.registers[index].type));
        }
        for (const ir::Instruction& instruction : std::span(unit_.instructions).first(unit_.prologue_size))
            emit(instruction);
        builder_.SetInsertPoint(fresh);
        return resumption;
    }

    void take_parameters() {
        unsigned next = member_.is_resumable ? 4 : 2;
        for (size_t index = 0; index < unit_.registers.size(); ++index) {
            Datum datum{builder_.getInt64(0), builder_.getInt64(0)};
            if (index >= 1 && index <= unit_.parameter_count) {
                datum.payload = function_.getArg(next++);
                datum.tag = has_tag(unit_.registers[index].type) ? function_.getArg(next++) : nullptr;
            }
            if (!is_temporary(index)) registers_.write(unit_.local(index), datum);
        }
    }

    void emit(const ir::Instruction& instruction) {
        const std::span<const Operand> operands = unit_.operands_of(instruction);
        if (batch_.has_lines)
            builder_.SetCurrentDebugLocation(llvm::DILocation::get(function_.getContext(),
                                                                   batch_.module.image.calls.line_at(instruction.line),
                                                                   0, function_.getSubprogram()));
        switch (instruction.op) {
        case Op::Move: return registers_.write(instruction.result, registers_.read(operands[0], operands[0].type));
        case Op::AddressOf: return registers_.write(instruction.result, {registers_.address_of(operands[0])});
        case Op::Label: return continue_in(label(instruction.target));
        case Op::LoopHead:
            loops_.heads[instruction.target] = builder_.GetInsertBlock();
            return continue_in(new_block());
        case Op::Jump: return leave_for(label(instruction.target));
        case Op::Call: return registers_.write(instruction.result, call_unit(instruction, operands));
        case Op::Return: return emit_return();
        case Op::HandBack: return hand_back(instruction.target, operands);
        default: return emit_operation(instruction, operands);
        }
    }

    void emit_return() {
        const Operand result = unit_.local(0);
        builder_.CreateRet(result.type == Type::None
                               ? nullptr
                               : pack(builder_, function_.getReturnType(), registers_.read(result, result.type)));
        builder_.SetInsertPoint(new_block());
    }

    void emit_operation(const ir::Instruction& instruction, std::span<const Operand> operands) {
        const ir::Signature& signature = ir::signature_of(instruction.op);
        std::array<Datum, ir::kMostOperands> data{};
        for (size_t index = 0; index < operands.size(); ++index)
            data[index] = registers_.read(operands[index], signature.operands[index]);
        llvm::Value* result = operations_.emit(instruction.op, std::span(data).first(operands.size()), instruction.line,
                                               batch_.inlines_runtime && instruction.is_hot);
        if (instruction.is_branch()) {
            emit_branch(instruction, result);
        } else if (instruction.result.exists()) {
            registers_.write(instruction.result, unpack(builder_, result));
        } else if (!instruction.falls_through()) {
            builder_.CreateUnreachable();
            builder_.SetInsertPoint(new_block());
        }
    }

    void emit_branch(const ir::Instruction& instruction, llvm::Value* condition) {
        struct Way {
            llvm::BasicBlock* block;
            bool is_hot;
        };
        const ir::Instruction* following = &instruction + 1;
        const Way next{new_block(), following->is_hot || only_jumps(following)};
        const Way target{label(instruction.target), is_label_hot_[instruction.target]};
        const auto [if_true, if_false] = instruction.sense ? std::pair(target, next) : std::pair(next, target);
        llvm::MDNode* weights = nullptr;
        if (instruction.is_hot && if_true.is_hot != if_false.is_hot)
            weights = llvm::MDBuilder(builder_.getContext())
                          .createBranchWeights(if_true.is_hot ? 100 : 1, if_false.is_hot ? 100 : 1);
        builder_.CreateCondBr(condition, if_true.block, if_false.block, weights);
        next.block->moveAfter(builder_.GetInsertBlock());
        builder_.SetInsertPoint(next.block);
    }

    void spill(llvm::Value* frame, Operand local) {
        if (local.type != Type::None)
            store_slot(builder_, slot_address(builder_, frame, local.index), registers_.read(local, local.type));
    }

    llvm::Value* frame_for_hand_back(llvm::Value* position) {
        return operations_.emit(Op::begin_hand_back,
                                std::array<Datum, 2>{{{position}, {builder_.getInt64(frame_size_)}}});
    }

    // The variables are spilled in one place for all hand-backs.
    void hand_back(uint32_t position, std::span<const Operand> temporaries) {
        if (hand_back_ == nullptr) {
            hand_back_ = llvm::PHINode::Create(builder_.getInt64Ty(), 0, "", new_block());
        }
        if (!temporaries.empty()) {
            llvm::Value* frame = frame_for_hand_back(builder_.getInt64(position));
            for (const Operand temporary : temporaries) spill(frame, temporary);
        }
        hand_back_->addIncoming(builder_.getInt64(position), builder_.GetInsertBlock());
        leave_for(hand_back_->getParent());
    }

    // An interpreter that handed the unit over takes it back. Otherwise a new one finishes the call.
    void finish_hand_back() {
        builder_.SetInsertPoint(hand_back_->getParent());
        llvm::Value* frame = frame_for_hand_back(hand_back_);
        for (size_t index = 0; index < frame_size_; ++index) {
            if (!is_temporary(index)) spill(frame, unit_.local(index));
        }
        llvm::Value* was_handed_over = member_.is_resumable
                                           ? builder_.CreateZExt(function_.getArg(3), builder_.getInt64Ty())
                                           : builder_.getInt64(0);
        llvm::Value* result = operations_.emit(
            Op::finish_hand_back, std::array<Datum, 2>{{{builder_.getInt64(member_.region->unit)}, {was_handed_over}}});
        if (unit_.registers[0].type != Type::None) registers_.write(unit_.local(0), unpack(builder_, result));
        emit_return();
        builder_.CreateUnreachable();
    }

    Datum call_unit(const ir::Instruction& instruction, std::span<const Operand> operands) {
        const ir::Unit& callee = batch_.module.units[instruction.target];
        const BatchUnit& member = batch_.units[instruction.target];
        const auto argument = [&](size_t position) {
            return registers_.read(operands[position], callee.registers[position + 1].type);
        };
        if (member.body == nullptr || !member.region->has_start()) {
            llvm::Value* frame = call_frame();
            for (size_t position = 0; position < operands.size(); ++position)
                store_slot(builder_, slot_address(builder_, frame, position + 1), argument(position));
            operations_.emit(Op::call_unit, std::array<Datum, 2>{{{builder_.getInt64(instruction.target)}, {frame}}});
            return load_slot(builder_, frame, callee.registers[0].type);
        }
        std::vector<llvm::Value*> arguments{function_.getArg(0), function_.getArg(1)};
        if (member.is_resumable)
            arguments.insert(arguments.end(), {llvm::PoisonValue::get(builder_.getPtrTy()), builder_.getInt32(0)});
        for (size_t position = 0; position < operands.size(); ++position) append_datum(arguments, argument(position));
        llvm::CallInst* call = builder_.CreateCall(member.body, arguments);
        // Endless recursion must reach the stack's limit on every engine, and not become a loop.
        call->setTailCallKind(llvm::CallInst::TCK_NoTail);
        if (!instruction.is_hot) call->setIsNoInline();
        return unpack(builder_, call);
    }

    // One frame serves every call through the executor.
    llvm::Value* call_frame() {
        if (call_frame_ != nullptr) return call_frame_;
        uint32_t most_arguments = 0;
        for (const ir::Instruction& instruction : unit_.instructions) {
            if (instruction.op == Op::Call) most_arguments = std::max(most_arguments, instruction.operand_count);
        }
        return call_frame_ = operations_.new_frame(most_arguments + 1);
    }

    Batch& batch_;
    const BatchUnit& member_;
    const ir::Unit& unit_;
    size_t frame_size_;  // The interpreter's.
    llvm::Function& function_;
    llvm::IRBuilder<> builder_;
    Registers registers_;
    OperationCalls operations_;
    std::vector<llvm::BasicBlock*> labels_;
    std::vector<bool> is_label_hot_;
    LoopEntries loops_;
    llvm::PHINode* hand_back_ = nullptr;  // The position to hand back at.
    llvm::Value* call_frame_ = nullptr;
};

// Most calls of a recursive function reach its base case, which this takes without a call.
void unroll_recursion(llvm::Function& function) {
    std::vector<llvm::CallInst*> calls;
    for (llvm::User* user : function.users()) {
        auto* call = llvm::cast<llvm::CallInst>(user);
        if (call->getFunction() == &function) calls.push_back(call);
    }
    if (calls.empty()) return;
    llvm::ValueToValueMapTy mapping;
    llvm::Function* copy = llvm::CloneFunction(&function, mapping);
    for (llvm::CallInst* call : calls) {
        llvm::InlineFunctionInfo inlined;
        call->setCalledFunction(copy);
        llvm::InlineFunction(*call, inlined);
    }
}

}  // namespace

void emit_body(Batch& batch, uint32_t unit) {
    BodyEmitter(batch, unit).run();
    const BatchUnit& member = batch.units[unit];
    if (batch.inlines_runtime && member.region->weight(batch.module) <= kLargestSmallUnit)
        unroll_recursion(*member.body);
}

}  // namespace jitawk
