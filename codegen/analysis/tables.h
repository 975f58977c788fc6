#pragma once

#include "codegen/analysis/usage.h"

namespace jitawk {

TableImage describe_tables(const ast::Program& program, const Usage& usage);

}  // namespace jitawk
