#pragma once

#include "runtime/parallel/chunk.h"
#include "runtime/parallel/shift.h"

namespace jitawk {

// Gives the serial run what finished chunks have made, in input order, on the main thread.
class Committer {
public:
    explicit Committer(const Shift& shift) : context_(shift.serial), plan_(shift.plan) {}

    // Whether workers may add up the counted variables apart.
    static bool can_count(Context& context, const PlanImage& plan);

    // Why the serial run must do this chunk after all, if it must.
    std::optional<Stop> find_objection(const Chunk& chunk);
    void commit(const Chunk& chunk);

private:
    bool are_open(const Printout& output) const;
    void write(const Printout& output);
    void apply(const Residue& residue);

    Context& context_;
    const PlanImage& plan_;
    double added_ = 0;
    double counted_ = 0;
};

}  // namespace jitawk
