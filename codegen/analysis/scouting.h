// The part of the main rules that tells which keys they will look up.
//
//     NR > 1 { for (i = 2; i <= NF; i++) { k = $1 ":" $i; if (k in limit && $5 > limit[k]) print } }
//
// In a large table each lookup waits for memory. So a *scout* runs through the coming records first, and prefetches:
//
//     NR > 1 { for (i = 2; i <= NF; i++) { k = $1 ":" $i; prefetch limit[k] } }
//
// It has its own copies of the variables, and keeps only what can neither fail nor change anything. Where it cannot
// work out a condition, it takes both ways. It may be wrong, which costs only time.
#pragma once

#include <functional>

#include "codegen/analysis/types.h"

namespace jitawk {

struct ScoutStep {
    enum class Kind : uint8_t {
        LookUp,  // `expression` has an array and subscripts as its operands.
        Assign,
        If,    // `expression` is the condition; `first`, else `second`.
        Loop,  // Likewise; `first` is the body, and `second` the step.
        Next,
        Break,
        Continue,
    };

    Kind kind;
    const ast::Expression* expression = nullptr;
    std::vector<ScoutStep> first = {};
    std::vector<ScoutStep> second = {};
    uint32_t earlier_array = ast::kNone;  // One that was just given the same key, and may have the same table.
};

struct ScoutPlan {
    std::vector<ScoutStep> steps;  // None if no lookup is worth it.
    std::vector<uint32_t> variables;
    bool reads_fields = false;
};

// `is_wanted` is asked about each lookup in an array.
ScoutPlan plan_scout(const ast::Program& program, const Shapes& shapes, const Types& types,
                     std::span<const ast::Statement* const> rules,
                     const std::function<bool(const ast::Expression&)>& is_wanted);

}  // namespace jitawk
