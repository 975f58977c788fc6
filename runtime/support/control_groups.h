// The limits that Linux's control groups put on this process, as in a container or a batch job.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace jitawk {

struct ControlGroups {
    static ControlGroups of_this_process();

    // Calls visit(folder, is_version_2) for the process's group under that controller and for each ancestor, since
    // all their limits apply.
    void for_each_folder(std::string_view controller, const std::function<void(const std::string&, bool)>& visit) const;

    std::string memberships;  // As in /proc/self/cgroup.
    std::string root;
};

}  // namespace jitawk
