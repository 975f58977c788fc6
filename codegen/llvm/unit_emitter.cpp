#include "codegen/llvm/unit_emitter.h"

#include <llvm/Transforms/Utils/Cloning.h>

#include "codegen/llvm/compat.h"
#include "runtime/program/context.h"

namespace jitawk {
namespace {

using ir::Op;
using ir::Operand;
using ir::Type;

// Compile time grows with inlined code, so past this size only short loops get it.
constexpr size_t kMostInstructionsInlined = 2500;
constexpr size_t kLoopBudget = 500'000;  // A loop's size times the batch's.
constexpr size_t kLargestSmallUnit = 24;

#pragma clang diagnostic ignored "-Winvalid-offsetof"
constexpr size_t kLineOffset = offsetof(Context, line);

Operand local(const ir::Unit& unit, size_t index) {
    return {Operand::Space::Local, unit.registers[index].type, static_cast<uint32_t>(index)};
}

class BodyEmitter {
public:
    BodyEmitter(Batch& batch, uint32_t unit)
        : batch_(batch),
          unit_(batch.module.units[unit]),
          function_(*batch.bodies[unit]),
          builder_(llvm::BasicBlock::Create(function_.getContext(), "", &function_)),
          context_(function_.getArg(0)),
          globals_(function_.getArg(1)),
          registers_(builder_, batch.module, unit_, globals_),
          labels_(unit_.label_count),
          loop_heads_(unit_.loop_parents.size()) {
        find_hot_instructions(unit == kBeginUnit || unit == kEndUnit);
    }

    void run() {
        begin();
        for (index_ = 0; index_ < unit_.instructions.size(); ++index_) emit(unit_.instructions[index_]);
        if (batch_.can_resume(unit_)) route_resumptions();
        for (auto call = runtime_calls_.rbegin(); call != runtime_calls_.rend(); ++call) finish_runtime_call(*call);
    }

private:
    struct RuntimeCall {
        llvm::CallInst* call;
        uint32_t line;  // Zero if it cannot report.
        bool is_inlined;
    };

    void find_hot_instructions(bool runs_once) {
        const size_t count = unit_.instructions.size();
        const bool is_small = batch_.instruction_count <= kMostInstructionsInlined;
        is_hot_.resize(count, is_small && !runs_once);
        std::vector<size_t> positions(unit_.label_count, count);
        for (size_t index = 0; index < count; ++index) {
            const ir::Instruction& instruction = unit_.instructions[index];
            if (instruction.op == Op::Label) positions[instruction.target] = index;
            if (instruction.op != Op::Jump || positions[instruction.target] == count) continue;
            const size_t start = positions[instruction.target];
            if (is_small || (index - start) * batch_.instruction_count <= kLoopBudget) {
                std::fill(is_hot_.begin() + static_cast<ptrdiff_t>(start),
                          is_hot_.begin() + static_cast<ptrdiff_t>(index), true);
            }
        }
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

    void begin() {
        if (batch_.can_resume(unit_)) {
            resumed_loop_ = builder_.CreateAlloca(builder_.getInt32Ty());
            builder_.CreateStore(function_.getArg(3), resumed_loop_);
            llvm::BasicBlock* fresh = new_block();
            resumption_ = new_block();
            builder_.CreateCondBr(builder_.CreateIsNull(function_.getArg(3)), fresh, resumption_);
            builder_.SetInsertPoint(resumption_);
            for (size_t index = 0; index < unit_.registers.size(); ++index) {
                registers_.write(local(unit_, index),
                                 load_slot(builder_, slot_address(builder_, function_.getArg(2), index),
                                           unit_.registers[index].type));
            }
            builder_.SetInsertPoint(fresh);
        }
        unsigned next = batch_.can_resume(unit_) ? 4 : 2;
        for (size_t index = 0; index < unit_.registers.size(); ++index) {
            Datum datum{builder_.getInt64(0), builder_.getInt64(0)};
            if (index >= 1 && index <= unit_.parameter_count) {
                datum.payload = function_.getArg(next++);
                datum.tag = has_tag(unit_.registers[index].type) ? function_.getArg(next++) : nullptr;
            }
            registers_.write(local(unit_, index), datum);
        }
    }

    // A jump straight into an inner loop would give the outer one two entrances, which defeats loop
    // optimisation. So a resumption passes through the head of each enclosing loop. Loops are
    // numbered in the order that they begin, so each one's descendants follow it.
    void route_resumptions() {
        std::vector<std::vector<uint32_t>> children(loop_heads_.size() + 1);
        for (uint32_t loop = 0; loop < loop_heads_.size(); ++loop)
            children[unit_.loop_parents[loop] + 1].push_back(loop);
        builder_.SetInsertPoint(resumption_);
        dispatch(children[0], nullptr);
        for (uint32_t loop = 0; loop < loop_heads_.size(); ++loop) {
            llvm::BasicBlock* head = loop_heads_[loop];
            llvm::BasicBlock* body = head->getSingleSuccessor();
            builder_.SetInsertPoint(body, body->begin());
            builder_.CreateStore(builder_.getInt32(0), resumed_loop_);
            head->getTerminator()->eraseFromParent();
            builder_.SetInsertPoint(head);
            dispatch(children[loop + 1], body);
        }
    }

    void dispatch(std::span<const uint32_t> loops, llvm::BasicBlock* otherwise) {
        if (otherwise == nullptr) {
            otherwise = loop_heads_[loops.front()];
            loops = loops.subspan(1);
        }
        for (auto loop = loops.rbegin(); loop != loops.rend(); ++loop) {
            llvm::BasicBlock* next = new_block();
            llvm::Value* wanted = builder_.CreateLoad(builder_.getInt32Ty(), resumed_loop_);
            builder_.CreateCondBr(builder_.CreateICmpUGT(wanted, builder_.getInt32(*loop)), loop_heads_[*loop], next);
            builder_.SetInsertPoint(next);
        }
        builder_.CreateBr(otherwise);
    }

    void emit(const ir::Instruction& instruction) {
        const std::span<const Operand> operands = unit_.operands_of(instruction);
        switch (instruction.op) {
        case Op::Move: return registers_.write(instruction.result, registers_.read(operands[0], operands[0].type));
        case Op::AddressOf: return registers_.write(instruction.result, {registers_.address_of(operands[0])});
        case Op::Label: return continue_in(label(instruction.target));
        case Op::LoopHead: loop_heads_[instruction.target] = builder_.GetInsertBlock(); return continue_in(new_block());
        case Op::Jump: builder_.CreateBr(label(instruction.target)); return builder_.SetInsertPoint(new_block());
        case Op::Call: return registers_.write(instruction.result, call_unit(instruction.target, operands));
        case Op::Return: return emit_return();
        default: return emit_operation(instruction, operands);
        }
    }

    void emit_return() {
        const Operand result = local(unit_, 0);
        builder_.CreateRet(result.type == Type::None
                               ? nullptr
                               : pack(builder_, function_.getReturnType(), registers_.read(result, result.type)));
    }

    void emit_operation(const ir::Instruction& instruction, std::span<const Operand> operands) {
        const ir::Signature& signature = ir::signature_of(instruction.op);
        std::array<Datum, ir::kMostOperands> data{};
        for (size_t index = 0; index < operands.size(); ++index)
            data[index] = registers_.read(operands[index], signature.operands[index]);
        llvm::Value* result = emit_directly(instruction.op, data[0].payload, data[1].payload);
        if (result == nullptr)
            result = call_runtime(instruction.op, std::span(data).first(operands.size()), instruction.line);
        if (signature.result == Type::Condition) {
            llvm::BasicBlock* next = new_block();
            llvm::BasicBlock* target = label(instruction.target);
            builder_.CreateCondBr(result, instruction.sense ? target : next, instruction.sense ? next : target);
            next->moveAfter(builder_.GetInsertBlock());
            builder_.SetInsertPoint(next);
        } else if (instruction.result.exists()) {
            registers_.write(instruction.result, unpack(builder_, result));
        }
    }

    // The commonest operations, which are quicker to write than to inline.
    llvm::Value* emit_directly(Op op, llvm::Value* left, llvm::Value* right) {
        switch (op) {
        case Op::add: return builder_.CreateFAdd(left, right);
        case Op::subtract: return builder_.CreateFSub(left, right);
        case Op::multiply: return builder_.CreateFMul(left, right);
        case Op::divide_by_nonzero: return builder_.CreateFDiv(left, right);
        case Op::negate: return builder_.CreateFNeg(left);
        case Op::plain_number: return left;
        case Op::add_integers: return builder_.CreateNSWAdd(left, right);
        case Op::subtract_integers: return builder_.CreateNSWSub(left, right);
        case Op::multiply_integers: return builder_.CreateNSWMul(left, right);
        case Op::integer_to_number: return builder_.CreateSIToFP(left, builder_.getDoubleTy());
        case Op::less_numbers: return builder_.CreateFCmpOLT(left, right);
        case Op::less_equal_numbers: return builder_.CreateFCmpOLE(left, right);
        case Op::equal_numbers: return builder_.CreateFCmpOEQ(left, right);
        case Op::less_integers: return builder_.CreateICmpSLT(left, right);
        case Op::equal_integers: return builder_.CreateICmpEQ(left, right);
        default: return nullptr;
        }
    }

    llvm::Value* new_frame(size_t slots) {
        llvm::IRBuilder<> at_entry(&function_.getEntryBlock(), function_.getEntryBlock().begin());
        return at_entry.CreateAlloca(llvm::ArrayType::get(builder_.getInt64Ty(), 2 * slots));
    }

    // Follows what the bitcode says of the C++ ABI: a pair goes as two integers, as an aggregate, or in memory.
    void append_argument(llvm::Function& callee, std::vector<llvm::Value*>& arguments, Datum datum) {
        llvm::Argument& parameter = *callee.getArg(static_cast<unsigned>(arguments.size()));
        if (parameter.hasByValAttr()) {
            arguments.push_back(new_frame(1));
            store_slot(builder_, arguments.back(), datum);
        } else if (parameter.getType()->isAggregateType()) {
            arguments.push_back(pack(builder_, parameter.getType(), datum));
        } else {
            append_datum(arguments, datum);
        }
    }

    llvm::Value* call_runtime(Op op, std::span<const Datum> data, uint32_t line) {
        const ir::Signature& signature = ir::signature_of(op);
        llvm::Function& callee = batch_.runtime.function(op);
        std::vector<llvm::Value*> arguments;
        if (signature.takes_context) arguments.push_back(context_);
        for (const Datum datum : data) append_argument(callee, arguments, datum);
        const bool touches_globals = (signature.effects & ir::kTouchesGlobals) != 0;
        if (touches_globals) expose_globals();
        llvm::CallInst* call = builder_.CreateCall(&callee, arguments);
        call->setAttributes(callee.getAttributes().removeFnAttributes(function_.getContext()));
        if (touches_globals) expose_globals();
        runtime_calls_.push_back(
            {call, (signature.effects & ir::kReports) != 0 ? line : 0, batch_.inlines_runtime && is_hot_[index_]});
        return call;
    }

    // LLVM is told that nothing else reaches the globals, so it keeps them in registers. This
    // marks the places where the runtime does.
    void expose_globals() {
        llvm::CallInst* call = builder_.CreateCall(&batch_.runtime.function(Op::expose_globals), {globals_});
        call->addParamAttr(0, compat::not_captured(function_.getContext()));
    }

    // Only a call that stays a call can report, so inlined fast paths need not note the line.
    void finish_runtime_call(RuntimeCall runtime_call) {
        llvm::InlineFunctionInfo inlined;
        llvm::CallInst& call = *runtime_call.call;
        if (call.getCalledFunction()->isDeclaration() || !runtime_call.is_inlined ||
            !llvm::InlineFunction(call, inlined).isSuccess()) {
            call.setIsNoInline();
            inlined.InlinedCallSites.push_back(&call);
        }
        if (runtime_call.line == 0) return;
        for (llvm::CallBase* remaining : inlined.InlinedCallSites) {
            builder_.SetInsertPoint(remaining);
            builder_.CreateStore(builder_.getInt32(runtime_call.line),
                                 builder_.CreateConstInBoundsGEP1_64(builder_.getInt8Ty(), context_, kLineOffset));
        }
    }

    Datum call_unit(uint32_t index, std::span<const Operand> operands) {
        const ir::Unit& callee = batch_.module.units[index];
        const auto argument = [&](size_t position) {
            return registers_.read(operands[position], callee.registers[position + 1].type);
        };
        if (batch_.bodies[index] == nullptr) {
            llvm::Value* frame = new_frame(operands.size() + 1);
            for (size_t position = 0; position < operands.size(); ++position)
                store_slot(builder_, slot_address(builder_, frame, position + 1), argument(position));
            call_runtime(Op::call_unit, std::array<Datum, 2>{{{builder_.getInt64(index)}, {frame}}}, 0);
            return load_slot(builder_, frame, callee.registers[0].type);
        }
        std::vector<llvm::Value*> arguments{context_, globals_};
        if (batch_.can_resume(callee))
            arguments.insert(arguments.end(), {llvm::PoisonValue::get(builder_.getPtrTy()), builder_.getInt32(0)});
        for (size_t position = 0; position < operands.size(); ++position) append_datum(arguments, argument(position));
        llvm::CallInst* call = builder_.CreateCall(batch_.bodies[index], arguments);
        // Endless recursion must reach the stack's limit on every engine, and not become a loop.
        call->setTailCallKind(llvm::CallInst::TCK_NoTail);
        if (batch_.instruction_count > kMostInstructionsInlined) call->setIsNoInline();
        return unpack(builder_, call);
    }

    Batch& batch_;
    const ir::Unit& unit_;
    llvm::Function& function_;
    llvm::IRBuilder<> builder_;
    llvm::Value* context_;
    llvm::Value* globals_;
    Registers registers_;
    std::vector<llvm::BasicBlock*> labels_;
    std::vector<llvm::BasicBlock*> loop_heads_;
    llvm::BasicBlock* resumption_ = nullptr;
    llvm::Value* resumed_loop_ = nullptr;
    std::vector<bool> is_hot_;
    size_t index_ = 0;
    std::vector<RuntimeCall> runtime_calls_;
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
    if (batch.inlines_runtime && batch.module.units[unit].instructions.size() <= kLargestSmallUnit)
        unroll_recursion(*batch.bodies[unit]);
}

}  // namespace jitawk
