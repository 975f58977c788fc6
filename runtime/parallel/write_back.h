// Returns what the shards hold to the serial run's variables, on every thread.
//
// Elements that were there keep their places. New ones go in as the serial run would have made them: each has the
// moment of its birth, so a task can work out where those of one stretch of time belong, and fill in that part alone.
#pragma once

#include "runtime/parallel/shard.h"

namespace jitawk {

// Leaves out the chunks from `first_undone` on. A shard is null if it has had no request.
// `may_leave_indexing` is for when the arrays may never be searched again.
void write_back(const Shift& shift, std::span<const std::unique_ptr<Shard>> shards, uint64_t first_undone,
                size_t threads, bool may_leave_indexing);

}  // namespace jitawk
