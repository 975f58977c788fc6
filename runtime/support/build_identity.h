#pragma once

namespace jitawk {

// A digest of the sources, compiler and flags of this build. The executable, the LLVM module and the native
// runtimes each have a copy, since they share layouts and cannot be mixed.
[[gnu::visibility("hidden")]] extern const char kBuildIdentity[];

}  // namespace jitawk
