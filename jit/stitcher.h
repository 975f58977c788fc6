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

    // Whether this build has stencils that this CPU can run.
    static bool is_available();
    Stitcher();

    // There is an entry for the region's start and for each of its loops; or none, if the system refuses. The code
    // goes on with the routine's steps wherever the region ends.
    std::vector<Entry> stitch(const ir::Module& module, const ir::Region& region, const Routine& routine);

private:
    ObjectFile object_;
    stencils::Table<uint32_t> sections_{};
};

}  // namespace jitawk
