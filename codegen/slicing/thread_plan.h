// How threads run the main rules and give the serial result. There is no list of idioms: it follows from what depends
// on what.
//
//     seen[$1, $2]++ { next }
//     { total[$3] += $4 * $5; printf "%s %.2f\n", $3, total[$3] }
//
// Workers take the input a chunk at a time. What lasts from record to record, and cannot be guessed or counted apart
// (sharing.h), belongs to shards. The statements that touch it are cut into transactions (transactions.h), and the
// rules are sliced around those:
//
//     pass 0    for each record, send a request with the key ($1, $2)
//     core 0    on that key's shard, in input order: reply with seen[key]++
//     pass 1    where the reply is 0, send the key $3 and the number $4 * $5
//     core 1    on that key's shard, in input order: total[key] += number, and reply with total[key]
//     pass 2    where the first reply is 0, print
//
// Passes run on any chunk at any time, and shards beside each other. A variable that has no key to cut it up by is
// ordered: one shard has all of it, and only its core is serial.
#pragma once

#include "codegen/slicing/pass_slice.h"
#include "runtime/program/plan_image.h"

namespace jitawk {

struct ThreadPlan {
    struct Family {
        std::vector<uint32_t> arrays;  // Variables, by column.
        std::vector<uint32_t> wholes;  // As in FamilyImage.
        uint32_t level = 0;
        bool is_ordered = false;
        bool is_summed = true;
    };
    struct Request {
        RequestForm form;
        const ast::Statement* core;
        std::vector<Reply> replies;
    };

    bool is(uint32_t variable, Sharing wanted) const { return sharing.of[variable] == wanted; }
    // For a sharded array: its family and its column, unless it is kept as a whole.
    std::optional<std::pair<uint32_t, uint32_t>> find_column(uint32_t variable) const;

    WorkerCode code;  // Before slicing. Closed functions run as they are here.
    SharingPlan sharing;
    std::vector<bool> is_shared_class;   // By array class: it may be another thread's.
    std::vector<bool> is_watched_class;  // As Anatomy::is_watched().
    std::vector<Code> passes;
    uint32_t printing_pass = 0;
    uint32_t level_count = 0;
    std::vector<Request> requests;  // By transaction.
    std::vector<Family> families;
};

struct ThreadPlans {
    std::vector<ThreadPlan>
        list;                // The most hopeful first. The runtime goes on to the next where one does not work out.
    Obstacle obstacle = {};  // Why there is none.
};

// It adds to the types and the assignments, for the expressions that it makes.
ThreadPlans plan_threads(const ast::Program& program, const Usage& usage, const Shapes& shapes, Types& types,
                         Assignments& assignments);

}  // namespace jitawk
