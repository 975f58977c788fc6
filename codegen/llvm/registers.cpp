#include "codegen/llvm/registers.h"

#include "runtime/value/value.h"

namespace jitawk {
namespace {

using ir::Type;

llvm::Value* tag_address(llvm::IRBuilder<>& builder, llvm::Value* slot) {
    return builder.CreateConstInBoundsGEP1_64(builder.getInt8Ty(), slot, offsetof(Value, tag));
}

llvm::Value* number_tag(llvm::IRBuilder<>& builder) { return builder.getInt64(Value::number(0).tag); }

}  // namespace

llvm::Type* payload_type(llvm::IRBuilder<>& builder, Type type) {
    if (type == Type::Number || type == Type::Numeric) return builder.getDoubleTy();
    return type == Type::Pointer ? static_cast<llvm::Type*>(builder.getPtrTy()) : builder.getInt64Ty();
}

bool has_tag(Type type) { return type >= Type::Numeric && type <= Type::Key; }

Datum reshape(llvm::IRBuilder<>& builder, Datum datum, Type wanted) {
    llvm::Value* payload = builder.CreateBitOrPointerCast(datum.payload, payload_type(builder, wanted));
    return {payload, !has_tag(wanted) ? nullptr : datum.tag != nullptr ? datum.tag : number_tag(builder)};
}

void append_datum(std::vector<llvm::Value*>& arguments, Datum datum) {
    arguments.push_back(datum.payload);
    if (datum.tag != nullptr) arguments.push_back(datum.tag);
}

Datum unpack(llvm::IRBuilder<>& builder, llvm::Value* result) {
    if (!result->getType()->isAggregateType()) return {result};
    return {builder.CreateExtractValue(result, 0), builder.CreateExtractValue(result, 1)};
}

llvm::Value* pack(llvm::IRBuilder<>& builder, llvm::Type* type, Datum datum) {
    if (!type->isAggregateType()) return datum.payload;
    return builder.CreateInsertValue(builder.CreateInsertValue(llvm::PoisonValue::get(type), datum.payload, 0),
                                     datum.tag, 1);
}

llvm::Value* slot_address(llvm::IRBuilder<>& builder, llvm::Value* base, size_t index) {
    return builder.CreateConstInBoundsGEP1_64(builder.getInt8Ty(), base, index * sizeof(Value));
}

Datum load_slot(llvm::IRBuilder<>& builder, llvm::Value* address, Type type) {
    return {builder.CreateLoad(payload_type(builder, type), address),
            has_tag(type) ? builder.CreateLoad(builder.getInt64Ty(), tag_address(builder, address)) : nullptr};
}

// The interpreter expects a tag beside every number.
void store_slot(llvm::IRBuilder<>& builder, llvm::Value* address, Datum datum) {
    builder.CreateStore(datum.payload, address);
    if (datum.tag == nullptr && datum.payload->getType()->isDoubleTy()) datum.tag = number_tag(builder);
    if (datum.tag != nullptr) builder.CreateStore(datum.tag, tag_address(builder, address));
}

Registers::Registers(llvm::IRBuilder<>& builder, const ir::Module& module, const ir::Unit& unit, llvm::Value* globals)
    : builder_(builder), module_(module), unit_(unit), globals_(globals) {
    std::vector<bool> is_addressed(unit.registers.size());
    for (const ir::Instruction& instruction : unit.instructions) {
        if (instruction.op != ir::Op::AddressOf) continue;
        const ir::Operand variable = unit.operands_of(instruction).front();
        if (variable.space == ir::Operand::Space::Local) is_addressed[variable.index] = true;
    }
    for (size_t index = 0; index < unit.registers.size(); ++index) {
        const Type type = unit.registers[index].type;
        const llvm::StringRef name = unit.registers[index].name;
        if (is_addressed[index]) {
            llvm::Value* slot = builder.CreateAlloca(llvm::ArrayType::get(builder.getInt64Ty(), 2), nullptr, name);
            addresses_.push_back({slot, tag_address(builder, slot)});
        } else {
            addresses_.push_back({builder.CreateAlloca(payload_type(builder, type), nullptr, name),
                                  has_tag(type) ? builder.CreateAlloca(builder.getInt64Ty()) : nullptr});
        }
    }
}

Datum Registers::read_global(uint32_t index) {
    using Role = GlobalSlot::Role;
    const GlobalSlot& slot = module_.image.globals[index];
    if (slot.role == Role::Integer || slot.role == Role::Number) return {builder_.getInt64(slot.bits)};
    if (slot.role == Role::Unset) return {builder_.getInt64(0), builder_.getInt64(0)};
    llvm::Value* address = slot_address(builder_, globals_, index);
    if (slot.role < Role::Array) return load_slot(builder_, address, module_.global_types[index]);
    llvm::LoadInst* handle = builder_.CreateLoad(payload_type(builder_, module_.global_types[index]), address);
    handle->setMetadata(llvm::LLVMContext::MD_invariant_load, llvm::MDNode::get(builder_.getContext(), {}));
    if (slot.role != Role::Text && slot.role != Role::TypedRegex) return {handle};
    return {handle, builder_.getInt64(Text::constant(slot.text, slot.role == Role::Text ? Kind::String : Kind::Regex)
                                          .with_ascii_bit(slot.bits)
                                          .tag)};
}

Datum Registers::read(ir::Operand operand, Type wanted) {
    Datum datum{};
    if (operand.space == ir::Operand::Space::Global) {
        datum = read_global(operand.index);
    } else {
        const Datum address = addresses_[operand.index];
        datum.payload =
            builder_.CreateLoad(payload_type(builder_, unit_.registers[operand.index].type), address.payload);
        if (address.tag != nullptr && has_tag(wanted))
            datum.tag = builder_.CreateLoad(builder_.getInt64Ty(), address.tag);
    }
    // Saying what is known lets the inlined operations drop their other cases.
    if (operand.type == Type::Number) datum.tag = nullptr;
    constexpr uint64_t kOnlyInOthers = Value::kTextBit | Value::kObjectBit | Value::kViewBit | Value::kCountedBit;
    if (operand.type == Type::Numeric && wanted == Type::Value && datum.tag != nullptr)
        datum.tag = builder_.CreateAnd(datum.tag, ~kOnlyInOthers);
    if (operand.type == Type::Text && wanted == Type::Value) datum.tag = builder_.CreateOr(datum.tag, Value::kTextBit);
    return reshape(builder_, datum, wanted);
}

void Registers::write(ir::Operand operand, Datum datum) {
    if (operand.space == ir::Operand::Space::Global) {
        store_slot(builder_, slot_address(builder_, globals_, operand.index),
                   reshape(builder_, datum, module_.global_types[operand.index]));
        return;
    }
    datum = reshape(builder_, datum, unit_.registers[operand.index].type);
    builder_.CreateStore(datum.payload, addresses_[operand.index].payload);
    if (datum.tag != nullptr) builder_.CreateStore(datum.tag, addresses_[operand.index].tag);
}

llvm::Value* Registers::address_of(ir::Operand operand) {
    return operand.space == ir::Operand::Space::Global ? slot_address(builder_, globals_, operand.index)
                                                       : addresses_[operand.index].payload;
}

}  // namespace jitawk
