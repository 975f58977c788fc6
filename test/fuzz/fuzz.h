#pragma once

#include <cstdlib>

#include "runtime/support/buffer.h"

namespace jitawk::fuzz {

void test_one(std::string_view input);

inline void require(bool condition) {
    if (!condition) std::abort();
}

}  // namespace jitawk::fuzz

// NOLINTNEXTLINE(misc-definitions-in-headers, readability-identifier-naming): each target includes this once.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
    jitawk::fuzz::test_one(jitawk::Buffer({reinterpret_cast<const char*>(data), size}).view());
    return 0;
}
