#include <bit>
#include <charconv>

#include "codegen/ir/ir.h"
#include "runtime/support/strings.h"
#include "runtime/text/escapes.h"

namespace jitawk::ir {
namespace {

std::string_view name_of(Type type) {
    constexpr std::string_view kNames[] = {"none", "condition", "integer", "number", "numeric",
                                           "text", "value",     "key",     "pointer"};
    return kNames[static_cast<size_t>(type)];
}

std::string number_text(double number) {
    std::array<char, 32> digits{};
    const std::string text(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
    return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string global_text(const GlobalSlot& slot, uint32_t index) {
    using enum GlobalSlot::Role;
    switch (slot.role) {
    case Integer: return concat(static_cast<int64_t>(slot.bits));
    case Number: return number_text(std::bit_cast<double>(slot.bits));
    case Text: return concat('"', spell_portably(slot.text), '"');
    case TypedRegex: return concat("@/", slot.text, '/');
    case Regex: return concat('/', slot.text, '/');
    case Unset: return "unset";
    case Scratch: return concat("scratch", slot.bits);
    case StandardOutput: return "stdout";
    case DynamicRegex:
    case LookAhead:
    case Replacement: return concat("site", index);
    default: return slot.text.empty() ? concat('@', index) : concat('@', slot.text);
    }
}

class UnitDumper {
public:
    UnitDumper(const Module& module, const Unit& unit) : module_(module), unit_(unit) {}

    std::string run() const {
        std::string text = concat("unit ", unit_.name, '(');
        for (uint32_t index = 1; index <= unit_.parameter_count; ++index) {
            text += concat(index > 1 ? ", " : "", typed({Operand::Space::Local, Type::None, index}));
        }
        text += concat(
            ')', unit_.registers[0].type == Type::None ? "" : concat(" -> ", name_of(unit_.registers[0].type)), '\n');
        for (const Instruction& instruction : unit_.instructions) text += line(instruction) + '\n';
        return text;
    }

private:
    std::string name(Operand operand) const {
        if (operand.space == Operand::Space::Global)
            return global_text(module_.image.globals[operand.index], operand.index);
        const std::string_view given = unit_.registers[operand.index].name;
        return given.empty() ? concat('%', operand.index) : concat('%', given);
    }

    std::string typed(Operand operand) const {
        if (operand.space == Operand::Space::Global) return name(operand);
        return concat(name(operand), ": ", name_of(unit_.registers[operand.index].type));
    }

    std::string line(const Instruction& instruction) const {
        std::string operands;
        for (const Operand operand : unit_.operands_of(instruction))
            operands += concat(operands.empty() ? "" : ", ", name(operand));
        const std::string start =
            instruction.result.exists() ? concat("    ", typed(instruction.result), " = ") : "    ";
        switch (instruction.op) {
        case Op::Move: return start + operands;
        case Op::AddressOf: return concat(start, '&', operands);
        case Op::Label: return concat("  L", instruction.target, ':');
        case Op::LoopHead: return concat(start, "loop ", instruction.target);
        case Op::Jump: return concat(start, "goto L", instruction.target);
        case Op::Call: return concat(start, "call ", module_.units[instruction.target].name, '(', operands, ')');
        case Op::Return: return start + "return";
        default: break;
        }
        const Signature& signature = signature_of(instruction.op);
        const std::string call = concat(signature.name, '(', operands, ')');
        if (signature.result != Type::Condition) return start + call;
        return concat(start, instruction.sense ? "if " : "unless ", call, " goto L", instruction.target);
    }

    const Module& module_;
    const Unit& unit_;
};

}  // namespace

std::string dump(const Module& module) {
    std::string text;
    for (uint32_t index = 0; index < module.image.globals.size(); ++index) {
        const GlobalSlot& slot = module.image.globals[index];
        const std::string_view type =
            slot.role == GlobalSlot::Role::Array ? "array" : name_of(module.global_types[index]);
        if (slot.is_variable()) text += concat("global ", global_text(slot, index), ": ", type, '\n');
    }
    for (uint32_t unit = 0; unit < module.units.size(); ++unit) {
        if (!module.is_idle(unit))
            text += concat(text.empty() ? "" : "\n", UnitDumper(module, module.units[unit]).run());
    }
    return text;
}

}  // namespace jitawk::ir
