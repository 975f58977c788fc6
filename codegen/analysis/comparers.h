// Comparison functions that only compare one key after another.
//
//     function by_town_then_age(i1, v1, i2, v2,   a, b) {
//         split(v1, a); split(v2, b)
//         if (a[1] != b[1]) return a[1] < b[1] ? -1 : 1
//         return b[2] - a[2]
//     }
//
// Each side is worked out in the same way, from its own element alone. Trying every way in which the keys can compare
// shows that it sorts by a[1] ascending and then a[2] descending. So the keys need be worked out only once for each
// element, and can be sorted by radix.
#pragma once

#include "codegen/analysis/usage.h"
#include "runtime/program/image.h"

namespace jitawk {

struct Comparer {
    // These are the first side's.
    std::vector<const ast::Statement*> preparations;
    std::vector<const ast::Expression*> keys;
    std::vector<uint32_t> own_variables;  // Those that the preparations assign to, on either side.
    KeyedOrder order;                     // Without its unit.
};

std::optional<Comparer> find_comparer(const ast::Program& program, const Usage& usage, uint32_t function);

}  // namespace jitawk
