#include "runtime/support/cpu_count.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// The kernel refuses a mask that is smaller than its own, and one cpu_set_t holds only 1,024 CPUs.
size_t cpus_in_affinity() {
    std::array<cpu_set_t, 64> allowed{};
    if (sched_getaffinity(0, sizeof allowed, allowed.data()) == 0)
        return static_cast<size_t>(CPU_COUNT_S(sizeof allowed, allowed.data()));
    return static_cast<size_t>(std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
}

std::string read_or_empty(const std::string& path) { return read_whole_file(path).value_or(""); }

}  // namespace

size_t cpus_in_groups(size_t count, const ControlGroups& groups) {
    groups.for_each_folder("cpu", [&](const std::string& folder, bool is_version_2) {
        const std::string quota =
            is_version_2 ? read_or_empty(folder + "/cpu.max")
                         : read_or_empty(folder + "/cpu.cfs_quota_us") + read_or_empty(folder + "/cpu.cfs_period_us");
        count = std::min(count, cpus_in_quota(quota).value_or(count));
    });
    return count;
}

std::optional<size_t> cpus_in_quota(std::string_view text) {
    size_t quota = 0;
    size_t period = 0;
    const auto [next, error] = std::from_chars(text.begin(), text.end(), quota);
    if (error != std::errc() || next == text.end()) return std::nullopt;
    std::from_chars(next + 1, text.end(), period);
    return period == 0 ? std::nullopt : std::optional(std::max<size_t>((quota + period - 1) / period, 1));
}

size_t usable_cpu_count() {
    static const size_t count = cpus_in_groups(cpus_in_affinity(), ControlGroups::of_this_process());
    return count;
}

}  // namespace jitawk
