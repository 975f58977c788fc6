#include "runtime/support/memory_limit.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "runtime/support/file.h"

namespace jitawk {
namespace {

size_t reserved_bytes() {
    const std::string sizes = read_whole_file("/proc/self/statm").value_or("");
    size_t pages = 0;
    std::from_chars(sizes.data(), sizes.data() + sizes.size(), pages);
    return pages * static_cast<size_t>(getpagesize());
}

}  // namespace

std::optional<size_t> memory_limit() {
    rlim_t lowest = RLIM_INFINITY;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0) lowest = std::min(lowest, limit.rlim_cur);
    }
    return lowest == RLIM_INFINITY ? std::nullopt : std::optional<size_t>(lowest);
}

size_t affordable_threads(size_t wanted, size_t bytes_per_thread) {
    const std::optional<size_t> limit = memory_limit();
    if (!limit) return wanted;
    const size_t free_bytes = *limit - std::min(*limit, reserved_bytes());
    return std::clamp<size_t>(free_bytes / 4 / bytes_per_thread, 1, wanted);
}

void share_heap_if_limited() {
    constexpr size_t kLimitPerArena = size_t{2} << 30;
    if (const std::optional<size_t> limit = memory_limit())
        mallopt(M_ARENA_MAX, static_cast<int>(std::min<size_t>(1 + *limit / kLimitPerArena, 1024)));
}

}  // namespace jitawk
