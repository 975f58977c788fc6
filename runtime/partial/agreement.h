// Whether the steps of a job saw the same things.
//
// Each step lists settings: names with fingerprints. Any two steps that list one name must give it one fingerprint.
#pragma once

#include <map>

#include "runtime/partial/state.h"

namespace jitawk {

// The contents of an input file, as far as `scope` tells one file of that name from another.
Setting file_setting(std::string_view name, std::string_view scope, uint64_t fingerprint);
// What a --lines file held at some time, and which part either printed or overwrote that; the merge is part 0.
Setting lines_setting(uint64_t stamp, uint64_t part);

class Agreement {
public:
    Fault add(const State& state);
    // For those of the step that is running.
    Fault check(std::span<const Setting> own) const;
    std::vector<Setting> settings() const;

private:
    struct Claim {
        uint64_t fingerprint;
        uint64_t part;
    };

    std::map<std::string, Claim> claims_;  // By name.
};

}  // namespace jitawk
