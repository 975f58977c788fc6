// The typed register IR that the interpreter and the LLVM back end both run.
//
// Lowering has already made every conversion, every reference count and every early return
// explicit, so a back end only has to move values and call the operations of runtime/ops.
#pragma once

#include <array>
#include <span>

#include "runtime/program/image.h"

namespace jitawk::ir {

// How a register holds its value. Number, Numeric, Text and Value share a layout in memory, so
// each of them may stand where a Value is wanted, and a Numeric where a Number is.
enum class Type : uint8_t {
    None,
    Condition,  // Only as an operation's result, which is always branched on.
    Integer,
    Number,
    Numeric,  // A number, or unset.
    Text,
    Value,
    Key,
    Pointer,  // To an array, a cell or a runtime object.
};

enum class Op : uint8_t {
#define OP(name, effects) name,
#include "runtime/ops/ops.def"
#undef OP
    // The back ends implement these themselves.
    Move,
    AddressOf,
    Label,     // Begins a block; `target` is its number.
    LoopHead,  // Follows a label. Execution may change tier here; `target` is the loop's number.
    Jump,
    Call,    // `target` is the unit.
    Return,  // The result is in register 0.
};

inline constexpr size_t kMostOperands = 6;

enum Effects : uint8_t { kPlain = 0, kReports = 1, kTouchesGlobals = 2 };

struct Signature {
    std::string_view name;
    unsigned effects;
    bool takes_context;
    Type result;
    uint8_t operand_count;
    std::array<Type, kMostOperands> operands;
};

constexpr bool is_runtime_op(Op op) { return op < Op::Move; }
const Signature& signature_of(Op op);

struct Operand {
    enum class Space : uint8_t { None, Local, Global };

    bool exists() const { return space != Space::None; }
    bool is_same_place(Operand other) const { return space == other.space && index == other.index; }
    // The same place, where more is known about what it holds.
    Operand as(Type known) const { return {space, known, index}; }

    Space space = Space::None;
    Type type = Type::None;
    uint32_t index = 0;
};

// An operation that yields a Condition jumps to label `target` if the condition equals `sense`.
struct Instruction {
    Op op;
    bool sense = false;
    uint32_t line = 0;
    uint32_t target = 0;
    uint32_t first_operand = 0;
    uint32_t operand_count = 0;
    Operand result = {};
};

struct Register {
    Type type;
    std::string_view name = {};
};

inline constexpr uint32_t kNoLoop = ~uint32_t{0};

// Registers start as zero bits, except the parameters, which are registers 1 to parameter_count.
struct Unit {
    std::span<const Operand> operands_of(const Instruction& instruction) const {
        return std::span(operands).subspan(instruction.first_operand, instruction.operand_count);
    }

    std::string name;
    uint32_t line = 0;
    uint32_t parameter_count = 0;
    uint32_t label_count = 0;
    std::vector<Register> registers;
    std::vector<uint32_t> loop_parents;
    std::vector<Instruction> instructions;
    std::vector<Operand> operands;
};

struct Module {
    // One of the fixed units, for rules that the program does not have.
    bool is_idle(uint32_t unit) const {
        return unit == kMainUnit ? !image.reads_input : unit < kFixedUnitCount && units[unit].instructions.size() <= 2;
    }

    ProgramImage image;
    std::vector<Type> global_types;  // Beside image.globals.
    std::vector<Unit> units;
    std::vector<uint32_t> counted_lines;  // The line of each statement that --profile counts.
    bool has_aliased_globals = false;     // Through SYMTAB.
    bool needs_oniguruma = false;
};

// For --emit=ir.
std::string dump(const Module& module);

}  // namespace jitawk::ir
