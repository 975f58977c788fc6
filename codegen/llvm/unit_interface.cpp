// How units are called: the signatures of their bodies, and their entries.
#include "codegen/llvm/compat.h"
#include "codegen/llvm/unit_emitter.h"
#include "runtime/value/value.h"

namespace jitawk {
namespace {

using ir::Type;

constexpr size_t kLargestOptimizedUnit = 6000;

}  // namespace

llvm::Function* declare_body(Batch& batch, const BatchUnit& member) {
    const ir::Unit& unit = member.code;
    llvm::Module& module = batch.runtime.module();
    llvm::IRBuilder<> builder(module.getContext());
    std::vector<llvm::Type*> parameters{builder.getPtrTy(), builder.getPtrTy()};
    if (member.is_resumable) parameters.insert(parameters.end(), {builder.getPtrTy(), builder.getInt32Ty()});
    for (const ir::Register& parameter : std::span(unit.registers).subspan(1, unit.parameter_count)) {
        parameters.push_back(payload_type(builder, parameter.type));
        if (has_tag(parameter.type)) parameters.push_back(builder.getInt64Ty());
    }
    const Type type = unit.registers[0].type;
    llvm::Type* result = type == Type::None ? builder.getVoidTy() : payload_type(builder, type);
    if (has_tag(type)) result = llvm::StructType::get(result, builder.getInt64Ty());
    llvm::Function* body = llvm::Function::Create(llvm::FunctionType::get(result, parameters, false),
                                                  llvm::GlobalValue::InternalLinkage, "awk." + unit.title(), module);
    body->setDoesNotThrow();
    if (unit.instructions.size() > kLargestOptimizedUnit) {
        body->addFnAttr(llvm::Attribute::OptimizeNone);
        body->addFnAttr(llvm::Attribute::NoInline);
    }
    body->addDereferenceableParamAttr(0, batch.runtime.context_size());
    body->addDereferenceableParamAttr(1, batch.module.global_types.size() * sizeof(Value));
    for (const unsigned index : {0U, 1U})
        body->addParamAttr(index, llvm::Attribute::getWithAlignment(module.getContext(), llvm::Align(alignof(Value))));
    if (!batch.module.has_aliased_globals) {
        body->addParamAttr(1, llvm::Attribute::NoAlias);
        body->addParamAttr(1, llvm::Attribute::Writable);
        body->addParamAttr(1, compat::not_captured(module.getContext()));
    }
    return body;
}

llvm::Function* emit_entry(Batch& batch, const BatchUnit& member, const std::string& name) {
    const ir::Unit& unit = member.code;
    llvm::Module& module = batch.runtime.module();
    llvm::IRBuilder<> builder(module.getContext());
    llvm::Type* pointer = builder.getPtrTy();
    llvm::FunctionType* type =
        llvm::FunctionType::get(builder.getVoidTy(), {pointer, pointer, pointer, builder.getInt32Ty()}, false);
    llvm::Function* entry = llvm::Function::Create(type, llvm::GlobalValue::ExternalLinkage, name, module);
    entry->setDoesNotThrow();
    builder.SetInsertPoint(llvm::BasicBlock::Create(module.getContext(), "", entry));
    llvm::Value* frame = entry->getArg(2);
    std::vector<llvm::Value*> arguments{entry->getArg(0), entry->getArg(1)};
    if (member.is_resumable) arguments.insert(arguments.end(), {frame, entry->getArg(3)});
    for (size_t slot = 1; slot <= unit.parameter_count; ++slot)
        append_datum(arguments, load_slot(builder, slot_address(builder, frame, slot), unit.registers[slot].type));
    llvm::CallInst* call = builder.CreateCall(member.body, arguments);
    call->setIsNoInline();
    if (unit.registers[0].type != Type::None) store_slot(builder, frame, unpack(builder, call));
    builder.CreateRetVoid();
    return entry;
}

}  // namespace jitawk
