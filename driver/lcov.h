// lcov's tracefile: for each source file, a record with a row for each thing that is counted.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace jitawk {

struct FileCoverage {
    struct Count {
        uint32_t line;
        std::string name;  // Of a function; or of a branch, as "test,way".
        uint64_t times;
    };

    std::string path;
    std::vector<Count> functions = {};
    std::vector<Count> branches = {};
    std::vector<Count> lines = {};
};

bool is_lcov(std::string_view text);

// Adds the counts to those that the tracefile has for that path, and leaves its other records alone. If those counts
// are of other lines, since the source has changed, it replaces them and returns false.
bool add_to_lcov(std::string& tracefile, const FileCoverage& coverage);

}  // namespace jitawk
