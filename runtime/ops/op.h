#pragma once

#include <cstdint>

namespace jitawk::ir {

enum class Op : uint16_t {  // NOLINT(performance-enum-size): there is room to grow.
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
    // Leaves the rest to the interpreter, from its instruction `target`. The operands are the live temporaries.
    HandBack,
};

}  // namespace jitawk::ir
