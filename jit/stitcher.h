// Makes machine code of a unit in microseconds, by putting stencils (stencils.h) end to end.
#pragma once

#include "codegen/ir/region.h"
#include "jit/object_loader.h"
#include "jit/stencils.h"

namespace jitawk {

// One thread at a time.
class Stitcher {
public:
    // Machine code that does what the step at this position does, and goes on from there.
    struct Entry {
        uint32_t position;
        Step::Handler code;
    };

    struct Code {
        Step::Handler start = nullptr;  // As Routine::stitched_start, if the region has the start.
        std::vector<Entry> entries;     // For that and for each of its loops. None if the system refuses.
    };

    // Whether this build has stencils that this CPU can run.
    static bool is_available();
    Stitcher();

    // The code goes on with the routine's steps wherever the region ends.
    Code stitch(const ir::Module& module, const ir::Region& region, const Routine& routine);

private:
    ObjectFile object_;
    stencils::Table<uint32_t> sections_{};
};

}  // namespace jitawk
