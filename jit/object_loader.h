// Puts an object file that our compiler made into this process, without LLVM.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "runtime/run/native_program.h"

namespace jitawk {

#if defined(__x86_64__)
inline constexpr bool kCanLoadObjects = true;
#else
inline constexpr bool kCanLoadObjects = false;
#endif

// The entries with these names; none if the object needs what this loader lacks, or the system refuses.
// The object must be whole. Its code stays for as long as the process, since any thread may be running it.
std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names);

}  // namespace jitawk
