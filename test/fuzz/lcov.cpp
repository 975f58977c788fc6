// Whatever a tracefile holds, counts can be added to it, and then added to those.
#include "driver/lcov.cpp"  // NOLINT(bugprone-suspicious-include): the driver is no library.

#include "test/fuzz/fuzz.h"

void jitawk::fuzz::test_one(std::string_view input) {
    const FileCoverage coverage{"a", {{1, "f", 1}}, {{1, "0,0", 1}, {1, "0,1", 0}}, {{1, "", 1}}};
    is_lcov(input);
    std::string tracefile(input);
    add_to_lcov(tracefile, coverage);
    const std::string once = tracefile;
    require(is_lcov(once) && add_to_lcov(tracefile, coverage) && tracefile != once);
    require(std::ranges::count(tracefile, '\n') == std::ranges::count(once, '\n'));
}
