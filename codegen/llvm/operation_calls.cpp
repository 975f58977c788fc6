#include "codegen/llvm/operation_calls.h"

#include <llvm/Transforms/Utils/Cloning.h>

#include "codegen/llvm/compat.h"
#include "runtime/value/value.h"

namespace jitawk {

using ir::Op;

// The commonest operations, which are quicker to write than to inline.
llvm::Value* OperationCalls::emit_directly(Op op, llvm::Value* left, llvm::Value* right) {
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

llvm::Value* OperationCalls::new_frame(size_t slots) {
    llvm::IRBuilder<> at_entry(&function_.getEntryBlock(), function_.getEntryBlock().begin());
    return at_entry.CreateAlloca(llvm::ArrayType::get(builder_.getInt64Ty(), 2 * slots));
}

// Follows what the bitcode says of the C++ ABI: a pair goes as two integers, as an aggregate, or in memory.
void OperationCalls::append_argument(llvm::Function& callee, std::vector<llvm::Value*>& arguments, Datum datum) {
    llvm::Argument& parameter = *callee.getArg(static_cast<unsigned>(arguments.size()));
    if (parameter.hasByValAttr()) {
        // The call copies it in one piece, which would stall if it had been stored in two.
        llvm::Value* pair = llvm::PoisonValue::get(llvm::FixedVectorType::get(builder_.getInt64Ty(), 2));
        pair = builder_.CreateInsertElement(pair, datum.payload, uint64_t{0});
        pair = builder_.CreateInsertElement(pair, datum.tag, uint64_t{1});
        arguments.push_back(new_frame(1));
        builder_.CreateAlignedStore(pair, arguments.back(), llvm::Align(alignof(Value)));
    } else if (parameter.getType()->isAggregateType()) {
        arguments.push_back(pack(builder_, parameter.getType(), datum));
    } else {
        append_datum(arguments, datum);
    }
}

llvm::Value* OperationCalls::emit(Op op, std::span<const Datum> data, uint32_t line, bool is_inlined) {
    if (llvm::Value* result = data.empty() ? nullptr : emit_directly(op, data.front().payload, data.back().payload))
        return result;
    const ir::Signature& signature = ir::signature_of(op);
    llvm::Function& callee = runtime_.function(op);
    std::vector<llvm::Value*> arguments;
    if (signature.takes_context) arguments.push_back(function_.getArg(0));
    for (const Datum datum : data) append_argument(callee, arguments, datum);
    const bool touches_globals = signature.has(ir::kTouchesGlobals);
    if (touches_globals) expose_globals();
    llvm::CallInst* call = builder_.CreateCall(&callee, arguments);
    call->setAttributes(callee.getAttributes().removeFnAttributes(function_.getContext()));
    if (touches_globals) expose_globals();
    calls_.push_back({call, signature.has(ir::kReports) ? line : 0, is_inlined});
    return call;
}

// LLVM is told that nothing else reaches the globals, so it keeps them in registers. This
// marks the places where the runtime does.
void OperationCalls::expose_globals() {
    llvm::CallInst* call = builder_.CreateCall(&runtime_.function(Op::expose_globals), {function_.getArg(1)});
    call->addParamAttr(0, compat::not_captured(function_.getContext()));
}

// Only a call that stays a call can report, so inlined fast paths need not note the line.
void OperationCalls::finish(Call pending) {
    llvm::InlineFunctionInfo inlined;
    llvm::CallInst& call = *pending.call;
    if (call.getCalledFunction()->isDeclaration() || !pending.is_inlined ||
        !llvm::InlineFunction(call, inlined).isSuccess()) {
        call.setIsNoInline();
        inlined.InlinedCallSites.push_back(&call);
    }
    if (pending.line == 0) return;
    for (llvm::CallBase* remaining : inlined.InlinedCallSites) {
        builder_.SetInsertPoint(remaining);
        builder_.CreateStore(
            builder_.getInt32(pending.line),
            builder_.CreateConstInBoundsGEP1_64(builder_.getInt8Ty(), function_.getArg(0), runtime_.line_offset()));
    }
}

void OperationCalls::finish() {
    for (auto call = calls_.rbegin(); call != calls_.rend(); ++call) finish(*call);
}

}  // namespace jitawk
