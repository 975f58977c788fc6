// The typed register IR that the interpreter and the LLVM back end both run.
//
// Lowering has already made every conversion, every reference count and every early return
// explicit, so a back end only has to move values and call the operations of runtime/ops.
#pragma once

#include <array>
#include <span>

#include "runtime/ops/op.h"
#include "runtime/program/image.h"
#include "runtime/support/effects.h"
#include "runtime/support/optimisations.h"

namespace jitawk::ast {
struct Statement;
}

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

inline bool is_number(Type type) { return type == Type::Integer || type == Type::Number; }

inline constexpr size_t kMostOperands = 6;

struct Signature {
    bool has(unsigned any_of) const { return (effects & any_of) != 0; }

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
    static void list_members(auto& self, auto& archive) { archive(self.space, self.type, self.index); }

    Space space = Space::None;
    Type type = Type::None;
    uint32_t index = 0;
};

// An operation that yields a Condition jumps to label `target` if the condition equals `sense`.
struct Instruction {
    bool is_branch() const { return is_runtime_op(op) && signature_of(op).result == Type::Condition; }
    bool has_label_target() const { return op == Op::Jump || is_branch(); }
    bool falls_through() const { return op != Op::Jump && op != Op::Return && op != Op::HandBack && op != Op::fail; }
    bool ends_block() const { return is_branch() || !falls_through(); }
    // A call may do anything.
    bool has(unsigned any_of) const {
        if (!is_runtime_op(op)) return op == Op::Call && (any_of & kTouchesGlobals) != 0;
        const unsigned effects = signature_of(op).effects;
        return ((outlives_failed_write ? with_failed_writes(effects) : effects) & any_of) != 0;
    }

    static void list_members(auto& self, auto& archive) {
        archive(self.op, self.sense, self.outlives_failed_write, self.line, self.target, self.first_operand,
                self.operand_count, self.result);
    }

    Op op;
    bool sense = false;
    bool is_hot = false;  // Worth making fast, and not small. Set when a region is prepared.
    bool outlives_failed_write = false;
    uint32_t line = 0;
    uint32_t target = 0;
    uint32_t origin = 0;  // Its index in the whole unit. Set when a region is prepared.
    uint32_t first_operand = 0;
    uint32_t operand_count = 0;
    Operand result = {};
};

struct Register {
    enum class Role : uint8_t {
        Variable,
        Owner,      // A variable that owns its value.
        Temporary,  // Is written before it is read, and owns only what it is about to hand on.
    };

    static void list_members(auto& self, auto& archive) { archive(self.type, self.role); }

    Type type;
    Role role = Role::Variable;
    std::string_view name = {};
};

constexpr bool may_be_counted(Type type) { return type == Type::Text || type == Type::Value; }

// Who runs a unit. A part of a job runs on the main thread.
enum class Thread : uint8_t { Serial, Worker, Shard, Part };

inline constexpr uint32_t kNoLoop = ~uint32_t{0};

// Registers start as zero bits, except the parameters, which are registers 1 to parameter_count.
struct Unit {
    std::span<const Operand> operands_of(const Instruction& instruction) const {
        return std::span(operands).subspan(instruction.first_operand, instruction.operand_count);
    }

    void set_operands(Instruction& instruction, std::span<const Operand> list) {
        instruction.first_operand = static_cast<uint32_t>(operands.size());
        instruction.operand_count = static_cast<uint32_t>(list.size());
        for (const Operand operand : list) operands.push_back(operand);
    }

    // As reports show it.
    const std::string& title() const { return name; }

    Operand local(size_t index) const {
        return {Operand::Space::Local, registers[index].type, static_cast<uint32_t>(index)};
    }
    static void list_members(auto& self, auto& archive) {
        archive(self.name, self.thread, self.parameter_count, self.registers, self.loop_parents, self.instructions,
                self.operands);
    }

    std::string name;
    std::string_view function;  // That it is made from, if any.
    Thread thread = Thread::Serial;
    uint32_t line = 0;
    uint32_t parameter_count = 0;
    uint32_t label_count = 0;
    uint32_t prologue_size = 0;  // The instructions that run wherever the unit is entered.
    std::vector<Register> registers;
    std::vector<uint32_t> loop_parents;
    std::vector<Instruction> instructions;
    std::vector<Operand> operands;
};

// A byte of the Context that keeps one value for the whole run.
struct FixedSetting {
    static void list_members(auto& self, auto& archive) { archive(self.offset, self.value); }

    uint32_t offset;
    uint8_t value;
};

struct Module {
    // One of the fixed units, for rules that the program does not have.
    bool is_idle(uint32_t unit) const {
        return unit == kMainUnit ? !image.reads_input : unit < kFixedUnitCount && units[unit].instructions.size() <= 2;
    }

    Operand add_global(GlobalSlot slot, Type type) {
        image.globals.push_back(std::move(slot));
        global_types.push_back(type);
        return {Operand::Space::Global, type, static_cast<uint32_t>(global_types.size() - 1)};
    }
    // The slot if the operand is a constant or a handle; otherwise null.
    const GlobalSlot* constant(Operand operand) const {
        const bool is_constant = operand.space == Operand::Space::Global && !image.globals[operand.index].is_variable();
        return is_constant ? &image.globals[operand.index] : nullptr;
    }
    // Whether adding to one of these arrays can move the other's cells.
    bool may_share_storage(Operand first, Operand second) const {
        if (first.space != Operand::Space::Global || second.space != Operand::Space::Global) return true;
        const std::optional<size_t> table = image.globals[first.index].shared_table();
        return first.index == second.index || (table && table == image.globals[second.index].shared_table());
    }
    bool uses(Optimisation optimisation) const { return !disabled.has(optimisation); }

    // All that generated code depends on.
    static void list_members(auto& self, auto& archive) {
        archive(self.image, self.global_types, self.units, self.fixed_settings, self.disabled,
                self.has_aliased_globals);
    }

    ProgramImage image;
    std::vector<Type> global_types;  // Beside image.globals.
    std::vector<Unit> units;
    std::vector<const ast::Statement*> counted_statements;  // For --profile and --coverage.
    std::vector<FixedSetting> fixed_settings;
    OptimisationSet disabled;          // As in RunOptions.
    bool has_aliased_globals = false;  // Through SYMTAB.
    bool is_verified = false;          // After the passes too; for tests.
};

// For --emit=ir.
std::string dump(const Module& module);
std::string dump(const Module& module, const Unit& unit, const Instruction& instruction);

}  // namespace jitawk::ir
