// Cuts the accesses to sharded variables into transactions, each of which a shard runs at once for one request.
//
//     { if (!($1 in low) || $2 < low[$1]) low[$1] = $2; if (!seen[$3]++) kinds[$4]++ }
//
// An access that depends on another to the same variable cannot wait for a reply, so the two share a transaction: here
// the whole first statement. Variables that depend on each other count as one. Where the dependence goes only one way,
// as from `seen` to `kinds`, the second has a higher level, and is sent in a later pass. That is not needed if both
// have the same key.
#pragma once

#include "codegen/slicing/dependences.h"

namespace jitawk {

struct Transaction {
    std::vector<const ast::Statement*> statements;  // Neighbours in one block.
    Origins::Set accesses;
    uint32_t level = 0;
};

struct Transactions {
    // The first pass in which what has these origins is known.
    uint32_t pass_for(const Origins& origins) const;

    std::optional<Obstacle> obstacle;
    std::vector<Transaction> list;  // By where they begin, and then by level.
    std::vector<uint32_t> levels;   // By access.
    uint32_t level_count = 0;
};

// Without `joins_levels`, a dependence that goes one way always takes another pass.
Transactions find_transactions(const Facts& facts, const WorkerCode& code, const SharingPlan& sharing,
                               const Dependences& dependences, bool joins_levels);

// Whether two places with subscripts have the same first ones, as written.
bool has_same_key(const ast::Expression& one, const ast::Expression& other);

}  // namespace jitawk
