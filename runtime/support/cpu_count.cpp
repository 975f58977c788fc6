#include "runtime/support/cpu_count.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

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

// Every ancestor's quota applies.
size_t apply_quotas(size_t count, std::string_view mount, std::string_view path, bool is_unified) {
    while (true) {
        const std::string folder = concat(mount, path);
        const std::string quota =
            is_unified ? read_or_empty(folder + "/cpu.max")
                       : read_or_empty(folder + "/cpu.cfs_quota_us") + read_or_empty(folder + "/cpu.cfs_period_us");
        count = std::min(count, cpus_in_quota(quota).value_or(count));
        if (path.size() <= 1 || !contains(path, '/')) return count;
        path = path.substr(0, path.rfind('/'));
    }
}

// A line is "number:controllers:path". Version 1 mounts a group under the names of its controllers, in either order.
size_t apply_group(size_t count, std::string_view line, std::string_view root) {
    const size_t start = line.find(':') + 1;
    const size_t end = line.find(":/", start);
    if (end == std::string_view::npos) return count;
    const std::string_view controllers = line.substr(start, end - start);
    const std::string_view path = line.substr(end + 1);
    if (controllers.empty()) return apply_quotas(count, root, path, true);
    if (concat(',', controllers, ',').find(",cpu,") == std::string::npos) return count;
    for (const std::string_view folder : std::set<std::string_view>{controllers, "cpu", "cpu,cpuacct"})
        count = apply_quotas(count, concat(root, '/', folder), path, false);
    return count;
}

}  // namespace

size_t cpus_in_groups(size_t count, std::string_view groups, std::string_view root) {
    while (!groups.empty()) {
        const std::string_view line = groups.substr(0, groups.find('\n'));
        groups.remove_prefix(std::min(line.size() + 1, groups.size()));
        count = apply_group(count, line, root);
    }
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
    static const size_t count =
        cpus_in_groups(cpus_in_affinity(), read_or_empty("/proc/self/cgroup"), "/sys/fs/cgroup");
    return count;
}

}  // namespace jitawk
