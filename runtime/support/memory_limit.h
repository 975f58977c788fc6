// What `ulimit -v` and `ulimit -d` allow. Both count memory that is only reserved, such as stacks.
#pragma once

#include <cstddef>
#include <optional>

namespace jitawk {

// The lower of the two, if either is set.
std::optional<size_t> memory_limit();

// How many of `wanted` threads, each of which reserves that much, would leave most of the free memory to the
// program. At least one.
size_t affordable_threads(size_t wanted, size_t bytes_per_thread);

// Call before starting a thread. Under a limit, this stops malloc from reserving 128 MB for each.
void share_heap_if_limited();

}  // namespace jitawk
