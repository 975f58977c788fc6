// How each array is stored.
//
//     { if ($2 > high[$1]) high[$1] = $2; sum[$1] += $2; n[$1]++; seen[$3] }
//
// `sum`, `n` and `seen` hold nothing but numbers, so their cells are unboxed. `high`, `sum` and `n` get the same keys
// in the same rule, so they start out sharing a table. That is only a guess, which an array can leave at run time.
// Nothing reads `sum` or `n` before END, so without the others their additions would wait in a batch: see DeferredSums.
#pragma once

#include "codegen/analysis/types.h"
#include "runtime/value/row_layout.h"

namespace jitawk {

struct ArrayStorage {
    Cells cells_of(uint32_t array) const { return is_unboxed[array] ? Cells::Unboxed : Cells::Boxed; }
    // For an array that has a shared table; and whether it has that to itself.
    std::pair<RowLayout, bool> find_layout(uint32_t array) const;

    std::vector<bool> is_unboxed;  // By variable.
    // For each shared table, its global arrays, ascending. A KeyColumn needs such a table even for one array, since the
    // rows keep their numbers.
    std::vector<std::vector<uint32_t>> sharers;
    std::vector<uint32_t> deferred_sums;  // Global arrays.
};

// Whether it is the same field in each record, and not $0.
bool is_fixed_field(const ast::Expression& field);
bool suits_key_column(std::span<const ast::Expression* const> subscripts, const RunOptions& options);
// Whether an element's one subscript is a number.
inline bool is_likely_dense(const ast::Expression& element, const Types& types) {
    return element.operands.size() == 2 && types.of(element[1]).is_within(ValueType::kNumber | ValueType::kUnset);
}

ArrayStorage choose_storage(const ast::Program& program, const Shapes& shapes, const Types& types,
                            const RunOptions& options);

}  // namespace jitawk
