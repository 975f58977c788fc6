#pragma once

#include <cstdint>
#include <vector>

namespace jitawk {

// The widest vectors that are worth using on this CPU. Each comes with BMI2 and carry-less multiplication.
enum class WideVectors : uint8_t { None, Avx2, Avx512 };
WideVectors find_wide_vectors();

// Differs between CPUs on which LLVM may generate different code.
std::vector<uint64_t> cpu_identity();

}  // namespace jitawk
