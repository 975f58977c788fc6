#pragma once

#include <functional>

#include "runtime/support/file.h"

namespace jitawk {

// Runs `work` in a copy of this process that nobody waits for. The copy is in a session of its own, and keeps
// no descriptor but `kept`, so it holds no pipe, terminal or folder of the run.
void run_detached(const FileDescriptor& kept, const std::function<void()>& work);

}  // namespace jitawk
