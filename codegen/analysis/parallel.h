// Whether worker threads can run the main rules and give the serial result.
//
//     NR == 1 { title = $1; next }
//     { price = $2 * rate; total[$1] += price; if (price > top) top = price }
//
// `rate` is only read, so workers share it. `price` is assigned before it is read, so each worker
// has its own. `total` and `top` are never read except to update them, so workers log the updates
// and the committer repeats them in order. The first rule is rarely true; it is not analysed, and
// a chunk that meets it is run serially.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "codegen/analysis/shapes.h"
#include "runtime/parallel/chunk.h"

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

enum class Sharing : uint8_t { ReadOnly, Private, PrivateAndLogged, Logged };

struct ParallelPlan {
    struct Obstacle {
        uint32_t line;
        std::string reason;
    };

    std::optional<Obstacle> obstacle;
    std::vector<Sharing> sharing;       // By variable.
    std::vector<bool> is_shared_class;  // By array class: it includes an array that workers share.
    std::vector<bool> is_called;        // By function.
    std::unordered_set<const ast::Statement*> serial_statements;
    std::unordered_map<const ast::Statement*, Update> updates;
    bool counts_records = false;
    bool redirects_output = false;
};

ParallelPlan plan_parallel(const ast::Program& program, const Usage& usage, const Shapes& shapes);

}  // namespace jitawk
