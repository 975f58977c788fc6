// Under --symbols, tells profilers and debuggers what the code at `base` is. One thread at a time.
#pragma once

#include "jit/object_loader.h"

namespace jitawk {

void tell_perf(std::span<const CodeImage::Function> functions, const char* base);
void tell_gdb(const ObjectFile& object, const CodeImage& image, const char* base);

}  // namespace jitawk
