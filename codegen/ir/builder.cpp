#include "codegen/ir/builder.h"

#include <bit>

#include "runtime/value/conversion.h"

namespace jitawk::ir {

using Role = GlobalSlot::Role;

Operand ModuleBuilder::integer(int64_t value) {
    Operand& known = integers_[static_cast<uint64_t>(value)];
    return known.exists() ? known : known = add_global({Role::Integer, static_cast<uint64_t>(value)}, Type::Integer);
}

Operand ModuleBuilder::number(double value) {
    Operand& known = numbers_[std::bit_cast<uint64_t>(value)];
    return known.exists() ? known : known = add_global({Role::Number, std::bit_cast<uint64_t>(value)}, Type::Number);
}

Operand ModuleBuilder::interned(StringMap<Operand>& known, Role role, std::string_view value, Type type) {
    if (const auto found = known.find(value); found != known.end()) return found->second;
    return known[std::string(value)] = add_global({role, 0, std::string(value)}, type);
}

Operand ModuleBuilder::text(std::string_view value) {
    const Operand constant = interned(texts_, Role::Text, value, Type::Text);
    if (marks_ascii && std::ranges::all_of(value, is_ascii))
        module.image.globals[constant.index].bits = Value::kAsciiBit;
    return constant;
}

Operand ModuleBuilder::once(Operand& known, Role role, Type type) {
    return known.exists() ? known : known = add_global({role}, type);
}

Operand ModuleBuilder::scratch(size_t index) {
    if (index == scratches_.size()) scratches_.push_back(add_global({Role::Scratch, index}, Type::Pointer));
    return scratches_[index];
}

UnitBuilder::UnitBuilder(ModuleBuilder& module, std::string name, Thread thread, Type result, uint32_t first_line)
    : line(first_line), module_(module) {
    unit_.name = std::move(name);
    unit_.thread = thread;
    unit_.line = first_line;
    add_register(result, "result");
}

Operand UnitBuilder::add_register(Type type, std::string_view name) {
    unit_.registers.push_back({type, Register::Role::Variable, name});
    return {Operand::Space::Local, type, static_cast<uint32_t>(unit_.registers.size() - 1)};
}

Operand UnitBuilder::add_owner(Type type, std::string_view name) {
    owners_.push_back(add_register(type, name));
    unit_.registers.back().role = Register::Role::Owner;
    return owners_.back();
}

void UnitBuilder::begin_statement() {
    for (Pool& pool : temporaries_) pool.used = 0;
    holders_.used = 0;
    used_scratches_ = 0;
}

Operand UnitBuilder::temporary(Type type) {
    Pool& pool = temporaries_[static_cast<size_t>(type)];
    if (pool.used == pool.registers.size()) {
        pool.registers.push_back(add_register(type));
        unit_.registers.back().role = Register::Role::Temporary;
    }
    return pool.registers[pool.used++];
}

Operand UnitBuilder::holder() {
    if (holders_.used == holders_.registers.size()) holders_.registers.push_back(add_owner(Type::Value));
    return holders_.registers[holders_.used++];
}

Operand UnitBuilder::hold(Operand borrowed) {
    if (module_.constant(borrowed) != nullptr) return borrowed;
    if (may_be_counted(borrowed.type)) {
        const Operand owner = holder();
        emit_into(owner, Op::replace, {owner, borrowed});
        return owner.as(borrowed.type);
    }
    if (is_temporary(borrowed)) return borrowed;
    const Operand copy = temporary(borrowed.type);
    move(copy, borrowed);
    return copy;
}

void UnitBuilder::adopt(Operand owner, Operand owned) { emit_into(owner, Op::adopt, {owner, owned}); }

void UnitBuilder::release_holders(size_t first, size_t last) {
    for (size_t index = first; index < last; ++index) adopt(holders_.registers[index], module_.unset());
}

void UnitBuilder::append(Instruction instruction, std::span<const Operand> operands) {
    instruction.line = line;
    instruction.outlives_failed_write = module_.outlives_failed_writes;
    unit_.set_operands(instruction, operands);
    unit_.instructions.push_back(instruction);
}

void UnitBuilder::append_converted(Instruction instruction, std::initializer_list<Operand> operands) {
    const Signature& signature = signature_of(instruction.op);
    std::array<Operand, kMostOperands> converted;
    for (size_t index = 0; index < signature.operand_count; ++index)
        converted[index] = convert(std::data(operands)[index], signature.operands[index]);
    append(instruction, std::span(converted).first(signature.operand_count));
}

Operand UnitBuilder::emit_as(Type result, Op op, std::initializer_list<Operand> operands) {
    const Operand target = result == Type::None ? Operand() : temporary(result);
    emit_into(target, op, operands);
    return target;
}

void UnitBuilder::emit_into(Operand result, Op op, std::initializer_list<Operand> operands) {
    append_converted({.op = op, .result = result}, operands);
}

void UnitBuilder::branch(Op op, std::initializer_list<Operand> operands, bool sense, Label target) {
    append_converted({.op = op, .sense = sense, .target = target.number}, operands);
}

Operand UnitBuilder::call(uint32_t unit, Type result, std::span<const Operand> arguments) {
    const Operand target = temporary(result);
    append({.op = Op::Call, .target = unit, .result = target}, arguments);
    return target;
}

Operand UnitBuilder::address_of(Operand variable) {
    const Operand address = temporary(Type::Pointer);
    append({.op = Op::AddressOf, .result = address}, {&variable, 1});
    return address;
}

Operand UnitBuilder::convert_constant(const GlobalSlot& slot, Type wanted) {
    const auto integer = static_cast<int64_t>(slot.bits);
    if (slot.role == Role::Integer)
        return wanted == Type::Text ? module_.text(concat(integer)) : module_.number(static_cast<double>(integer));
    if (slot.role == Role::Number && wanted == Type::Integer)
        return module_.integer(to_index(std::bit_cast<double>(slot.bits)));
    return {};
}

Operand UnitBuilder::convert(Operand operand, Type wanted) {
    if (operand.type == wanted) return operand;
    if (const GlobalSlot* slot = module_.constant(operand)) {
        if (const Operand folded = convert_constant(*slot, wanted); folded.exists()) return folded;
    }
    if (wanted == Type::Integer) return emit(Op::number_to_index, {operand});
    if (wanted == Type::Text)
        return emit(operand.type == Type::Integer ? Op::integer_text : Op::text_of, {scratch(), operand});
    if (operand.type == Type::Integer) return emit(Op::integer_to_number, {operand});
    if (wanted == Type::Number && operand.type != Type::Numeric)
        return emit(guesses_numbers              ? Op::guess_number
                    : operand.type == Type::Text ? Op::parse_if_text
                                                 : Op::number_of,
                    {operand});
    return operand;
}

Operand UnitBuilder::make_number(Operand operand, Type wanted) {
    operand = convert(operand, wanted);
    return operand.type == Type::Numeric ? emit(Op::plain_number, {operand}) : operand;
}

void UnitBuilder::move(Operand target, Operand source) {
    source = target.type == Type::Number ? make_number(source, target.type) : convert(source, target.type);
    if (target.is_same_place(source)) return;
    // The instruction that has just made the value can put it in its place directly.
    const bool is_fresh = is_temporary(source) && unit_.instructions.size() > pinned_size_ &&
                          unit_.instructions.back().result.is_same_place(source);
    if (is_fresh) {
        unit_.instructions.back().result = target.as(source.type);
    } else {
        append({.op = Op::Move, .result = target}, {&source, 1});
    }
}

Label UnitBuilder::begin_loop() {
    const Label head = new_label();
    place(head);
    unit_.loop_parents.push_back(std::exchange(loop_, unit_.loop_parents.size()));
    append({.op = Op::LoopHead, .target = loop_}, {});
    return head;
}

Unit UnitBuilder::finish() {
    for (const Operand owner : owners_) emit(Op::release, {owner});
    append({.op = Op::Return}, {});
    return std::move(unit_);
}

}  // namespace jitawk::ir
