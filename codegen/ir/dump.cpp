#include <bit>
#include <charconv>

#include "codegen/ir/ir.h"
#include "runtime/builtins/builtins.h"
#include "runtime/partial/effect.h"
#include "runtime/program/specials.h"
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
    case ConstantKey:
    case Text: return concat('"', spell_portably(slot.text), '"');
    case TypedRegex: return concat("@/", slot.text, '/');
    case Regex: return concat('/', slot.text, '/');
    case Unset: return "unset";
    case Scratch: return concat("scratch", slot.bits);
    case StandardOutput: return "stdout";
    case NumberColumn:
    case KeyColumn: return static_cast<int64_t>(slot.bits) > 0 ? concat('$', slot.bits) : concat("name", ~slot.bits);
    case DynamicRegex:
    case LookAhead:
    case SharedTable:
    case RecordSearch:
    case DeferredSums:
    case Replacement: return concat("site", index);
    default: return slot.text.empty() ? concat('@', index) : concat('@', slot.text);
    }
}

std::string conversion_text(Conversion conversion) {
    std::string text = "\"%";
    for (size_t flag = 0; flag < Conversion::kFlagLetters.size(); ++flag) {
        if ((conversion.flags >> flag & 1) != 0) text += Conversion::kFlagLetters[flag];
    }
    if (conversion.width > 0) text += concat(conversion.width);
    if (conversion.precision != Conversion::kNoPrecision) text += concat('.', conversion.precision);
    return concat(text, conversion.letter, '"');
}

std::string effect_text(unsigned effect) {
    constexpr std::string_view kUpdates[] = {"add",    "count",          "subtract",    "append",
                                             "create", "count and test", "test if zero"};
    constexpr std::string_view kConditions[] = {"less", "equal", "greater", "unordered", "empty", "absent"};
    if (effect >= kSum && effect < kTest) return std::string(kUpdates[effect - kSum]);
    std::string text = effect >= kTest ? "test" : "assign";
    effect &= ~unsigned{kTest};
    for (unsigned bit = 0; effect != kAssign && bit < std::size(kConditions); ++bit) {
        if ((effect >> bit & 1) != 0) text += concat(contains(text, ' ') ? " or " : " if ", kConditions[bit]);
    }
    return text;
}

// What an integer operand stands for, if it is not a quantity.
std::optional<std::string> code_text(const ProgramImage& image, Op op, size_t position, size_t code) {
    constexpr std::string_view kRedirections[] = {">", ">>", "|", "<", "| getline", "|&"};
    constexpr std::string_view kUnwindings[] = {"none", "next", "nextfile", "exit"};
    if (position == 1 && (op == Op::write_conversion || op == Op::write_number_conversion))
        return conversion_text(Conversion::unpack(static_cast<int64_t>(code)));
    if (position > 0) return std::nullopt;
    switch (op) {
    case Op::special:
    case Op::assign_special: return std::string(kSpecials[code].name);
    case Op::call_builtin:
    case Op::call_pure_builtin:
    case Op::call_sorting_builtin: return std::string(builtins()[code].name);
    case Op::getline_from:
    case Op::open_output:
    case Op::direct_output: return std::string(kRedirections[code]);
    case Op::start_unwinding: return std::string(kUnwindings[code]);
    case Op::column:
    case Op::assign_column: return concat('"', spell_portably(image.columns[code]), '"');
    case Op::fold_scalar_test:
    case Op::fold_element_test:
    case Op::fold_last_value:
    case Op::fold_scalar:
    case Op::fold_element:
        return concat('@', image.globals[image.part.folded[code >> 8].slot].text, ' ', effect_text(code & 0xff));
    case Op::open_request:
    case Op::open_sum: return concat("transaction ", RequestForm::unpack(static_cast<int64_t>(code)).transaction);
    default: return std::nullopt;
    }
}

class UnitDumper {
public:
    UnitDumper(const Module& module, const Unit& unit) : module_(module), unit_(unit) {}

    std::string run() const {
        std::string text = concat("unit ", unit_.title(), '(');
        for (uint32_t index = 1; index <= unit_.parameter_count; ++index) {
            text += concat(index > 1 ? ", " : "", typed({Operand::Space::Local, Type::None, index}));
        }
        text += concat(
            ')', unit_.registers[0].type == Type::None ? "" : concat(" -> ", name_of(unit_.registers[0].type)), '\n');
        for (const Instruction& instruction : unit_.instructions) text += line(instruction) + '\n';
        return text;
    }

    std::string operand_text(Op op, size_t position, Operand operand) const {
        const GlobalSlot* slot =
            operand.space == Operand::Space::Global ? &module_.image.globals[operand.index] : nullptr;
        if (slot == nullptr || slot->role != GlobalSlot::Role::Integer) return name(operand);
        return code_text(module_.image, op, position, slot->bits).value_or(name(operand));
    }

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
        for (size_t position = 0; const Operand operand : unit_.operands_of(instruction))
            operands += concat(operands.empty() ? "" : ", ", operand_text(instruction.op, position++, operand));
        const std::string start =
            instruction.result.exists() ? concat("    ", typed(instruction.result), " = ") : "    ";
        switch (instruction.op) {
        case Op::Move: return start + operands;
        case Op::AddressOf: return concat(start, '&', operands);
        case Op::Label: return concat("  L", instruction.target, ':');
        case Op::LoopHead: return concat(start, "loop ", instruction.target);
        case Op::Jump: return concat(start, "goto L", instruction.target);
        case Op::Call: return concat(start, "call ", module_.units[instruction.target].title(), '(', operands, ')');
        case Op::Return: return start + "return";
        case Op::HandBack: return concat(start, "hand back at ", instruction.target, '(', operands, ')');
        default: break;
        }
        const Signature& signature = signature_of(instruction.op);
        const std::string call = concat(signature.name, '(', operands, ')');
        if (signature.result != Type::Condition) return start + call;
        return concat(start, instruction.sense ? "if " : "unless ", call, " goto L", instruction.target);
    }

private:
    const Module& module_;
    const Unit& unit_;
};

}  // namespace

std::string dump(const Module& module, const Unit& unit, const Instruction& instruction) {
    return std::string(trim_spaces(UnitDumper(module, unit).line(instruction)));
}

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
