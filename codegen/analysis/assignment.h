// Which reads of a variable are sure to follow an assignment.
//
//     { for (i = 1; i <= NF; i++) sum += $i }
//
// Every read of `i` is; so `i` is never seen unset or as the command line left it, and can be a
// bare integer. The read of `sum` is not.
#pragma once

#include "codegen/analysis/usage.h"

namespace jitawk {

struct AssignmentRules {
    // By variable: an operand like `name=value` may replace it whenever a file is opened.
    std::vector<bool> is_set_by_operand;
    // Asks instead whether a value can come from before the current record. Filling or clearing a
    // whole array then counts as assigning it.
    bool is_per_record = false;
    // As on a worker, which gives up its chunk if there is no record for a plain getline.
    bool does_getline_succeed = false;
};

struct Assignments {
    std::vector<bool> may_precede_assignment;  // By the id of a Variable expression that reads.
    std::vector<bool> may_fall_off_end;        // By function.
};

Assignments find_assignments(const ast::Program& program, const Usage& usage, const AssignmentRules& rules);

}  // namespace jitawk
