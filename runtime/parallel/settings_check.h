#pragma once

namespace jitawk {

class Context;

// For a checked build. Fails unless the worker reads, splits, converts and prints by the same rules as the serial run.
void check_same_settings(const Context& worker, const Context& serial);

}  // namespace jitawk
