#pragma once

#include <cstddef>
#include <optional>

#include "runtime/support/control_groups.h"

namespace jitawk {

// Honours the affinity mask and cgroup quotas.
size_t usable_cpu_count();

// Lowers `count` to the quotas of the groups.
size_t cpus_in_groups(size_t count, const ControlGroups& groups);

// From text like "150000 100000", rounded up. Empty for "max" or -1.
std::optional<size_t> cpus_in_quota(std::string_view quota_and_period);

}  // namespace jitawk
