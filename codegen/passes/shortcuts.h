// Passes over a whole module that has just been lowered, so that every tier gains by them. Each puts a cheaper
// operation in place of a general one, or adds a hint. All are one walk over the instructions, since every start pays
// for them.
#pragma once

#include "codegen/ir/ir.h"

namespace jitawk::ir {

void add_shortcuts(Module& module);

// A gate is a regex that $0 must match for any rule to act. This makes a miss also skip the next records known to miss.
void add_gate(Unit& main_loop);

// Where the rules read fields only through columns, leaves out the rest of the work of taking a record.
void add_skimming(const Module& module, Unit& main_loop);

}  // namespace jitawk::ir
