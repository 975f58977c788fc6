#include "runtime/parallel/cpu_count.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

size_t cpus_in_affinity() {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return static_cast<size_t>(CPU_COUNT(&allowed));
    return static_cast<size_t>(std::max(sysconf(_SC_NPROCESSORS_ONLN), 1L));
}

std::string read_or_empty(const std::string& path) { return read_whole_file(path).value_or(""); }

// Every ancestor's quota applies.
size_t apply_quotas(size_t count, std::string_view path, bool is_unified) {
    while (true) {
        const std::string folder = concat(is_unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu", path);
        const std::string quota =
            is_unified ? read_or_empty(folder + "/cpu.max")
                       : read_or_empty(folder + "/cpu.cfs_quota_us") + read_or_empty(folder + "/cpu.cfs_period_us");
        count = std::min(count, cpus_in_quota(quota).value_or(count));
        if (path.size() <= 1 || !contains(path, '/')) return count;
        path = path.substr(0, path.rfind('/'));
    }
}

size_t count_cpus() {
    size_t count = cpus_in_affinity();
    const std::string groups = read_or_empty("/proc/self/cgroup");
    for (std::string_view rest = groups; !rest.empty();) {
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        const bool is_unified = line.starts_with("0::");
        const size_t path = line.find(":/");
        const bool limits_cpu = is_unified || line.find(":cpu,") < path || line.find(":cpu:") < path;
        if (limits_cpu && path != std::string_view::npos)
            count = apply_quotas(count, line.substr(path + 1), is_unified);
    }
    return count;
}

}  // namespace

std::optional<size_t> cpus_in_quota(std::string_view text) {
    size_t quota = 0;
    size_t period = 0;
    const auto [next, error] = std::from_chars(text.begin(), text.end(), quota);
    if (error != std::errc() || next == text.end()) return std::nullopt;
    std::from_chars(next + 1, text.end(), period);
    return period == 0 ? std::nullopt : std::optional(std::max<size_t>((quota + period - 1) / period, 1));
}

size_t usable_cpu_count() {
    static const size_t count = count_cpus();
    return count;
}

}  // namespace jitawk
