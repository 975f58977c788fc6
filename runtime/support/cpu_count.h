#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace jitawk {

// Honours the affinity mask and cgroup quotas.
size_t usable_cpu_count();

// Lowers `count` to the quotas of the groups that are listed as in /proc/self/cgroup, and mounted under `root`.
size_t cpus_in_groups(size_t count, std::string_view groups, std::string_view root);

// From text like "150000 100000", rounded up. Empty for "max" or -1.
std::optional<size_t> cpus_in_quota(std::string_view quota_and_period);

}  // namespace jitawk
