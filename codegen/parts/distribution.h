// Whether parts of the input can run apart, and be merged into the serial result.
//
//     NR == 1 { title = $1; next }
//     FNR == 1 { unit = $2; next }
//     { total[$1, unit] += $2; if ($2 > top) { top = $2; id = $1 } }
//
// Unlike a worker thread, a part has no serial run to fall back on, and cannot send every
// update. So the first record is a head that every part runs first, and the first record of each file is repeated to
// set `unit`; the additions to `total` must fold into one, and of the offers to `top` only the best may matter.
#pragma once

#include "codegen/parts/histories.h"

namespace jitawk {

struct DistributionPlan : FoldingPlan {
    std::vector<uint32_t> given = {};         // Variables whose values at the start matter.
    std::vector<bool> is_watched_class = {};  // By array class: its keys are looked at after BEGIN.
    PartNeeds needs = {};
    Histories histories = {};
    bool end_reads_record = false;
    bool reads_zone = false;
    bool groups_digits = false;
    std::string date_formats = {};
};

// It adds to the types and the assignments, for the expressions that it makes.
DistributionPlan plan_distribution(const ast::Program& program, const Usage& usage, const Shapes& shapes, Types& types,
                                   Assignments& assignments);

}  // namespace jitawk
