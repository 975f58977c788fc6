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

// `if (test) { changes }`, where the test reads a logged variable that the changes update. The committer makes it.
struct GuardedUpdates {
    Update test;
    const ast::Expression* precondition = nullptr;  // In `precondition && test`.
};

struct LoggedVariable {
    enum class Test : uint8_t { Other, Absence, FirstCount, Order };
    uint32_t depth = 0;
    bool is_summed = false;
    bool is_only_summed = false;
    bool is_tested = false;
    Test only_test = Test::Other;
};

// SetPerFile is for parts alone: only rules like `FNR == 1` write it, and each part repeats those for the files before.
enum class PartSharing : uint8_t { ReadOnly, SetPerFile, Private, PrivateAndLogged, Logged };

struct ParallelPlan {
    std::optional<Obstacle> obstacle;
    std::vector<PartSharing> sharing;   // By variable.
    std::vector<bool> is_shared_class;  // By array class: it includes an array that workers share.
    std::vector<bool> is_called;        // By function.
    std::unordered_set<const ast::Statement*> serial_statements;
    std::unordered_set<const ast::Statement*> file_statements;  // For parts: those that run at the start of each file.
    std::unordered_map<const ast::Statement*, Update> updates;
    std::unordered_map<const ast::Statement*, GuardedUpdates> guards;
    std::unordered_map<uint32_t, LoggedVariable> logging;  // By variable; the slots are not filled in.
    uint32_t getline_count = 0;
    bool end_reads_record = false;
    bool end_sees_changed_fields = false;
    bool counts_records = false;
    bool redirects_output = false;
};

// The same questions for the parts of a job, which distribution.h takes further.
ParallelPlan plan_sharing_for_parts(const ast::Program& program, const Usage& usage, const Shapes& shapes);

}  // namespace jitawk
