// Recognises conditions that hold only near the start of the input, as `NR == 1` and `NR == FNR` do.
#pragma once

#include "frontend/ast.h"

namespace jitawk {

inline constexpr double kEarlyRecords = 1000;

// From the most records to the fewest.
enum class Earliness : uint8_t { Anywhere, StartOfEachFile, FirstFile, StartOfInput };

// Where the condition can have this outcome.
Earliness find_earliness(const ast::Expression& condition, bool outcome);

}  // namespace jitawk
