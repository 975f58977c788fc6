// Where the IR's operands live in LLVM: locals in stack slots that LLVM promotes, globals in memory.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include "codegen/ir/ir.h"

namespace jitawk {

// A value in LLVM registers. `tag` is null for an Integer, a Number or a Pointer.
struct Datum {
    llvm::Value* payload;
    llvm::Value* tag = nullptr;
};

llvm::Type* payload_type(llvm::IRBuilder<>& builder, ir::Type type);
bool has_tag(ir::Type type);

// Between the layouts that share their bits.
Datum reshape(llvm::IRBuilder<>& builder, Datum datum, ir::Type wanted);

// To and from the arguments and results of calls.
void append_datum(std::vector<llvm::Value*>& arguments, Datum datum);
Datum unpack(llvm::IRBuilder<>& builder, llvm::Value* result);
llvm::Value* pack(llvm::IRBuilder<>& builder, llvm::Type* type, Datum datum);

// A slot of the global area or of an interpreter's frame.
llvm::Value* slot_address(llvm::IRBuilder<>& builder, llvm::Value* base, size_t index);
Datum load_slot(llvm::IRBuilder<>& builder, llvm::Value* address, ir::Type type);
void store_slot(llvm::IRBuilder<>& builder, llvm::Value* address, Datum datum);

class Registers {
public:
    // The builder must be in the function's first block.
    Registers(llvm::IRBuilder<>& builder, const ir::Module& module, const ir::Unit& unit, llvm::Value* globals);

    Datum read(ir::Operand operand, ir::Type wanted);
    void write(ir::Operand operand, Datum datum);
    llvm::Value* address_of(ir::Operand operand);

private:
    Datum read_global(uint32_t index);

    llvm::IRBuilder<>& builder_;
    const ir::Module& module_;
    const ir::Unit& unit_;
    llvm::Value* globals_;
    std::vector<Datum> addresses_;
};

}  // namespace jitawk
