#include "runtime/support/memory_limit.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "runtime/support/file.h"

namespace jitawk {
namespace {

constexpr size_t kUnlimited = ~size_t{0};

// What the process has now.
struct Footprint {
    size_t reserved = 0;
    size_t used = 0;
};

Footprint measure_footprint() {
    const std::string sizes = read_whole_file("/proc/self/statm").value_or("") + ' ';
    Footprint pages;
    std::from_chars(std::from_chars(sizes.data(), sizes.data() + sizes.size(), pages.reserved).ptr + 1,
                    sizes.data() + sizes.size(), pages.used);
    const auto page_bytes = static_cast<size_t>(getpagesize());
    return {pages.reserved * page_bytes, pages.used * page_bytes};
}

size_t spare_share(std::optional<size_t> limit, size_t Footprint::* taken) {
    return limit ? (*limit - std::min(*limit, measure_footprint().*taken)) / 4 : kUnlimited;
}

size_t spare_to_reserve() { return spare_share(memory_limit(), &Footprint::reserved); }

size_t spare_to_use() {
    static const std::optional<size_t> limit = memory_in_groups(ControlGroups::of_this_process());
    return spare_share(limit, &Footprint::used);
}

}  // namespace

std::optional<size_t> memory_limit() {
    rlim_t lowest = RLIM_INFINITY;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        if (rlimit limit{}; getrlimit(resource, &limit) == 0) lowest = std::min(lowest, limit.rlim_cur);
    }
    return lowest == RLIM_INFINITY ? std::nullopt : std::optional<size_t>(lowest);
}

// Version 2 writes no limit as "max", and version 1 as a huge number.
std::optional<size_t> memory_in_groups(const ControlGroups& groups) {
    constexpr size_t kHuge = size_t{1} << 60;
    size_t lowest = kHuge;
    const auto apply = [&](const std::string& path) {
        const std::string text = read_whole_file(path).value_or("");
        size_t limit = kHuge;
        std::from_chars(text.data(), text.data() + text.size(), limit);
        lowest = std::min(lowest, limit);
    };
    groups.for_each_folder("memory", [&](const std::string& folder, bool is_version_2) {
        apply(folder + (is_version_2 ? "/memory.max" : "/memory.limit_in_bytes"));
        if (is_version_2) apply(folder + "/memory.high");
    });
    return lowest < kHuge ? std::optional(lowest) : std::nullopt;
}

size_t memory_for_threads() { return std::min(spare_to_reserve(), spare_to_use()); }

size_t affordable_threads(size_t wanted, size_t reserved_bytes, size_t used_bytes) {
    return std::clamp<size_t>(
        std::min(spare_to_reserve() / (reserved_bytes + used_bytes), spare_to_use() / (used_bytes + 1)), 1, wanted);
}

void share_heap_if_limited() {
    constexpr size_t kLimitPerArena = size_t{2} << 30;
    if (const std::optional<size_t> limit = memory_limit())
        mallopt(M_ARENA_MAX, static_cast<int>(std::min<size_t>(1 + *limit / kLimitPerArena, 1024)));
}

}  // namespace jitawk
