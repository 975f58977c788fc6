// How threads share each variable.
//
//     { price = $2 * rate; total[$1] += price; rows++; last = $1; if ($3 != day) { day = $3; print day } }
//
// `rate` is only read. `price` is assigned before it is read, so it is private. No rule reads `rows` or `last`: one is
// counted apart on each worker, and of the other only the last value matters. `day` soon forgets what it was, so it is
// guessed. `total` never does, so it is sharded.
#pragma once

#include "codegen/slicing/worker_code.h"

namespace jitawk {

enum class Sharing : uint8_t { ReadOnly, Private, Counted, LastValue, Guessed, Sharded };

// What a call does, with all that it calls.
struct FunctionFacts {
    std::set<Resource> reads;  // By Anatomy::alias_of(), and without its own locals.
    std::set<Resource> writes;
    bool has_output = false;  // Or it may leave the record.
    bool is_recursive = false;
    // Its result depends only on scalar arguments and on what is only read, so it can run anywhere.
    bool is_closed = false;
};

struct SharingPlan {
    bool is(Resource resource, Sharing wanted) const { return is_variable(resource) && of[resource] == wanted; }

    std::vector<Sharing> of;  // By variable.
    std::vector<bool> is_used;
    std::vector<bool> can_be_sharded;
    std::vector<FunctionFacts> functions;
};

// A hopeful plan guesses what may be soon forgotten or seldom written. The other shards all that it can.
SharingPlan plan_sharing(const Facts& facts, const WorkerCode& code, bool is_hopeful);

// For `x += y`, `x -= y`, `x++` and their spellings with `=`.
struct Addition {
    const ast::Expression* target;
    const ast::Expression* addend;  // Null for `x++` and `x--`.
    double factor;
};
std::optional<Addition> recognize_addition(const ast::Expression& node);

// Whether reading this element of an array that the rules fill is a change to it too.
bool creates_visibly(const Facts& facts, const SharingPlan& sharing, const ast::Expression& node, Touch touch);

}  // namespace jitawk
