// Checks what each lowering site must otherwise remember unaided:
//
//  - every operand and result has a type that its operation takes;
//  - no temporary is read before it is written, or after something has disturbed what it borrows;
//  - on every path, what a register owns is handed on or released before it is overwritten, and by the return.
#pragma once

#include <optional>

#include "codegen/ir/ir.h"

namespace jitawk::ir {

// These describe the first fault.
std::optional<std::string> verify(const Module& module, const Unit& unit);
std::optional<std::string> verify(const Module& module);

}  // namespace jitawk::ir
