#include "runtime/support/control_groups.h"

#include <set>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {

ControlGroups ControlGroups::of_this_process() {
    return {read_whole_file("/proc/self/cgroup").value_or(""), "/sys/fs/cgroup"};
}

// A line is "number:controllers:path". Version 1 mounts a group under the names of its controllers, in either order.
void ControlGroups::for_each_folder(std::string_view controller,
                                    const std::function<void(const std::string&, bool)>& visit) const {
    const auto climb = [&](const std::string& mount, std::string_view path, bool is_version_2) {
        for (;; path = path.substr(0, path.rfind('/'))) {
            visit(concat(mount, path), is_version_2);
            if (path.size() <= 1) return;
        }
    };
    for (std::string_view rest = memberships; !rest.empty();) {
        const std::string_view line = take_line(rest);
        const size_t start = line.find(':') + 1;
        const size_t end = line.find(":/", start);
        if (end == std::string_view::npos) continue;
        const std::string names(line.substr(start, end - start));
        if (names.empty()) climb(root, line.substr(end + 1), true);
        if (concat(',', names, ',').find(concat(',', controller, ',')) == std::string::npos) continue;
        const size_t comma = names.find(',');
        const std::string swapped =
            comma == std::string::npos ? names : concat(names.substr(comma + 1), ',', names.substr(0, comma));
        for (const std::string& folder : std::set{names, swapped, std::string(controller)})
            climb(concat(root, '/', folder), line.substr(end + 1), false);
    }
}

}  // namespace jitawk
