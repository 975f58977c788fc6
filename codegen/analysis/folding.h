// Which of the main rules' statements a part of the input can fold into its state, without knowing the values before it.
//
//     NR == 1 { title = $1; next }
//     { price = $2 * rate; total[$1] += price; if (price > top) top = price }
//
// `rate` is only read, and `price` is assigned before it is read. `total` and `top` are never read except to update
// them, so a part keeps the updates and the merge makes them. The first rule is for the head, and is not analysed.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "codegen/analysis/shapes.h"
#include "codegen/slicing/worker_code.h"
#include "runtime/partial/effect.h"

namespace jitawk {

// A statement that only updates `target`.
struct Update {
    const ast::Expression* target;
    Effect effect;
    // Several are concatenated. None: the operand is `step`.
    std::span<ast::Expression* const> operands;
    double step = 0;
    // In `if (NR == 1 || x > top) top = x`, the first condition, which makes it a plain assignment.
    const ast::Expression* override = nullptr;
    size_t mentions = 1;  // Of the target, in the statement's own expression.
};

// `if (test) { changes }`, where the test reads a logged variable that the changes update. The merge makes it.
struct GuardedUpdates {
    Update test;
    const ast::Expression* precondition = nullptr;  // In `precondition && test`.
};

// SetPerFile: only rules like `FNR == 1` write it, and each part repeats those for the files before.
enum class PartSharing : uint8_t { ReadOnly, SetPerFile, Private, PrivateAndLogged, Logged };

struct FoldingPlan {
    std::optional<Obstacle> obstacle;
    std::vector<PartSharing> sharing;   // By variable.
    std::vector<bool> is_shared_class;  // By array class: it includes an array that every part has.
    std::vector<bool> is_called;        // By function.
    std::unordered_set<const ast::Statement*> serial_statements;
    std::unordered_set<const ast::Statement*> file_statements;  // Those that run at the start of each file.
    std::unordered_map<const ast::Statement*, Update> updates;
    std::unordered_map<const ast::Statement*, GuardedUpdates> guards;
    std::unordered_map<uint32_t, FoldedVariable> folding;  // By variable; the slots are not filled in.
    uint32_t getline_count = 0;
    bool end_reads_record = false;
    
};

// distribution.h takes it further.
FoldingPlan plan_folding(const ast::Program& program, const Usage& usage, const Shapes& shapes);

}  // namespace jitawk
