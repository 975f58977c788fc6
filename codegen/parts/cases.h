// Rewrites the rules, with the same meaning, so that each test of a lasting variable is an `if` of its own, with all
// that depends on it in its arms.
//
//     seen[k]++ { next } { n++ }                becomes    if (seen[k]++) {} else n++
//     a[k] = k in a ? a[k] + x : x              becomes    if (k in a) a[k] = a[k] + x; else a[k] = x
//     if (!n || x < low) low = x; n++           becomes    if (n) { if (x < low) low = x; n++ } else { low = x; n++ }
//
// So updates.h need know only one spelling of each.
#pragma once

#include "codegen/parts/updates.h"

namespace jitawk {

// No statement is in two places of the result.
Code split_cases(const PartFacts& facts, const Code& code);

}  // namespace jitawk
