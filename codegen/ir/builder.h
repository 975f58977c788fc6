// Appends instructions, and hands out registers, labels, constants and scratch buffers.
#pragma once

#include <unordered_map>

#include "codegen/ir/ir.h"
#include "runtime/support/strings.h"

namespace jitawk::ir {

class ModuleBuilder {
public:
    Operand add_global(GlobalSlot slot, Type type) { return module.add_global(std::move(slot), type); }

    Operand integer(int64_t value);
    Operand number(double value);
    Operand text(std::string_view value);
    Operand regex(std::string_view source) {
        return interned(regexes_, GlobalSlot::Role::Regex, source, Type::Pointer);
    }
    Operand unset() { return once(unset_, GlobalSlot::Role::Unset, Type::Numeric); }
    Operand standard_output() { return once(standard_output_, GlobalSlot::Role::StandardOutput, Type::Pointer); }
    Operand scratch(size_t index);
    // Returns its index.
    int64_t add_counter(const ast::Statement& statement) {
        module.counted_statements.push_back(&statement);
        return std::ssize(module.counted_statements) - 1;
    }

    const GlobalSlot* constant(Operand operand) const { return module.constant(operand); }

    Module module;
    bool marks_ascii = false;
    bool outlives_failed_writes = false;

private:
    Operand interned(StringMap<Operand>& known, GlobalSlot::Role role, std::string_view value, Type type);
    Operand once(Operand& known, GlobalSlot::Role role, Type type);

    std::unordered_map<uint64_t, Operand> integers_;
    std::unordered_map<uint64_t, Operand> numbers_;
    StringMap<Operand> texts_;
    StringMap<Operand> regexes_;
    std::vector<Operand> scratches_;
    Operand unset_;
    Operand standard_output_;
};

struct Label {
    uint32_t number;
};

// Temporaries and scratch buffers last until the next statement begins. Temporaries only borrow
// text; a holder is a temporary that owns it.
class UnitBuilder {
public:
    UnitBuilder(ModuleBuilder& module, std::string name, Thread thread, Type result, uint32_t first_line);

    Operand add_register(Type type, std::string_view name = {});
    // A register that is released when the unit returns.
    Operand add_owner(Type type, std::string_view name = {});
    void set_function(std::string_view name, uint32_t parameter_count) {
        unit_.function = name;
        unit_.parameter_count = parameter_count;
    }
    Operand result() const { return {Operand::Space::Local, unit_.registers[0].type, 0}; }

    void begin_statement();
    Operand temporary(Type type);
    Operand scratch() { return module_.scratch(used_scratches_++); }
    Operand holder();
    // Makes the value last, whatever changes meanwhile.
    Operand hold(Operand borrowed);
    // Gives an owned value to `owner`, which releases what it had.
    void adopt(Operand owner, Operand owned);
    size_t holder_count() const { return holders_.used; }
    // From the first to before the last. One that lingered would keep `s = s x` from appending in place.
    void release_holders(size_t first, size_t last);
    // Those of the current statement.
    void release_holders() { release_holders(0, holders_.used); }
    void release_all_holders() { release_holders(0, holders_.registers.size()); }

    // Operands are converted to the types that the operation takes.
    Operand emit(Op op, std::initializer_list<Operand> operands = {}) {
        return emit_as(signature_of(op).result, op, operands);
    }
    // For a result of which more is known than its signature says.
    Operand emit_as(Type result, Op op, std::initializer_list<Operand> operands);
    void emit_into(Operand result, Op op, std::initializer_list<Operand> operands);
    void branch(Op op, std::initializer_list<Operand> operands, bool sense, Label target);
    Operand call(uint32_t unit, Type result, std::span<const Operand> arguments);
    Operand address_of(Operand variable);
    // A Numeric passes for a Number here, so the result is only for arithmetic.
    Operand convert(Operand operand, Type wanted);
    // A number that is never unset.
    Operand make_number(Operand operand, Type wanted);
    // `source` must not be used afterwards if it is a temporary, unless it is pinned.
    void move(Operand target, Operand source);
    Operand pin(Operand source) {
        pinned_size_ = unit_.instructions.size();
        return source;
    }

    Label new_label() { return {unit_.label_count++}; }
    void place(Label label) { append({.op = Op::Label, .target = label.number}, {}); }
    void jump(Label label) { append({.op = Op::Jump, .target = label.number}, {}); }
    Label begin_loop();
    void end_loop() { loop_ = unit_.loop_parents[loop_]; }

    // Ends the unit: releases its owners and returns.
    Unit finish();

    // For the instructions that follow.
    uint32_t line;
    bool guesses_numbers = false;  // Text becomes a number in a way that cannot warn or fail, and may be wrong.

private:
    struct Pool {
        std::vector<Operand> registers;
        size_t used = 0;
    };

    bool is_temporary(Operand operand) const {
        return operand.space == Operand::Space::Local &&
               unit_.registers[operand.index].role == Register::Role::Temporary;
    }
    void append(Instruction instruction, std::span<const Operand> operands);
    void append_converted(Instruction instruction, std::initializer_list<Operand> operands);
    Operand convert_constant(const GlobalSlot& slot, Type wanted);

    ModuleBuilder& module_;
    Unit unit_;
    std::array<Pool, static_cast<size_t>(Type::Pointer) + 1> temporaries_;
    Pool holders_;
    std::vector<Operand> owners_;
    size_t used_scratches_ = 0;
    size_t pinned_size_ = 0;
    uint32_t loop_ = kNoLoop;
};

}  // namespace jitawk::ir
