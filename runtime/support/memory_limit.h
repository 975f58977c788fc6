// How much memory the process may have.
#pragma once

#include <cstddef>
#include <optional>

#include "runtime/support/control_groups.h"

namespace jitawk {

// The lower of `ulimit -v` and `ulimit -d`, if either is set. Both count memory that is only reserved, such as stacks.
std::optional<size_t> memory_limit();
// The lowest limit of these groups, which counts only memory that is used.
std::optional<size_t> memory_in_groups(const ControlGroups& groups);

// What threads may use under both kinds of limit, which leaves most of the free memory to the program.
size_t memory_for_threads();
// How many of `wanted` threads fit that, if each reserves one amount and uses the other. At least one.
size_t affordable_threads(size_t wanted, size_t reserved_bytes, size_t used_bytes);

// Call before starting a thread. Under a limit, this stops malloc from reserving 128 MB for each.
void share_heap_if_limited();

}  // namespace jitawk
