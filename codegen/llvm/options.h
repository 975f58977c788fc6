#pragma once

#include <string>

namespace jitawk {

struct CodeOptions {
    int level = 2;
    std::string passes;  // Replaces the level's pipeline.
    std::string target;  // The architecture, if it is not this machine's.
    std::string cpu;     // Empty: this one for the JIT, and any of the architecture for a native binary.
    bool inlines_runtime = true;
    bool names_code = false;  // For perf and gdb.
};

}  // namespace jitawk
