// Whether END or ENDFILE can see the last record.
//
//     function report() { print total, $1 }  { total += $2 }  END { report() }
//
// This one can, through its function. Where none can, nobody need hand that record on.
#pragma once

#include "codegen/analysis/shapes.h"
#include "codegen/analysis/usage.h"

namespace jitawk {

bool may_read_last_record(const ast::Program& program, const Usage& usage, const Shapes& shapes);

}  // namespace jitawk
