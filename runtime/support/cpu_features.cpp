#include "runtime/support/cpu_features.h"

#include <sys/auxv.h>

#if defined(__x86_64__)
#include <cpuid.h>

#include <array>

namespace jitawk {

// CPUID's four registers for one of its leaves.
struct CpuLeaf {
    std::array<uint32_t, 4> reported;
    std::array<uint32_t, 4> usable;  // Less what the kernel does not support.
};

// glibc has already asked the CPU, and from 2.33 on it tells. Asking again costs tens of microseconds in a virtual
// machine. The leaves are numbered in glibc's own order.
[[gnu::weak]] const CpuLeaf* leaf_from_glibc(unsigned index) asm("__x86_get_cpuid_feature_leaf");

namespace {

enum Register : uint8_t { Eax, Ebx, Ecx, Edx };
struct LeafName {
    uint32_t leaf;
    uint32_t subleaf;
};
constexpr LeafName kLeaves[] = {{1, 0}, {7, 0}, {0x8000'0001, 0}, {0xd, 1}, {0x8000'0007, 0}, {0x8000'0008, 0}, {7, 1}};

[[gnu::target("xsave")]] uint64_t saved_registers() { return static_cast<uint64_t>(__builtin_ia32_xgetbv(0)); }

std::array<uint32_t, 4> read_leaf(unsigned index) {
    std::array<uint32_t, 4> words{};
    if (leaf_from_glibc != nullptr) {
        words = leaf_from_glibc(index)->usable;
        if (index == 0) words[Eax] = leaf_from_glibc(index)->reported[Eax];  // The model.
        return words;
    }
    __get_cpuid_count(kLeaves[index].leaf, kLeaves[index].subleaf, &words[Eax], &words[Ebx], &words[Ecx], &words[Edx]);
    if (index == 0) words[Ebx] = 0;  // It differs from core to core.
    return words;
}

constexpr bool has_all(uint64_t word, uint64_t bits) { return (word & bits) == bits; }

WideVectors ask_for_wide_vectors() {
    constexpr uint64_t kAvxRegisters = 0x6;
    constexpr uint64_t kAvx512Registers = 0xe6;
    if (!has_all(read_leaf(0)[Ecx], bit_PCLMUL | bit_OSXSAVE)) return WideVectors::None;
    const uint64_t saved = saved_registers();
    const std::array<uint32_t, 4> features = read_leaf(1);
    if (!has_all(saved, kAvxRegisters) || !has_all(features[Ebx], bit_AVX2 | bit_BMI | bit_BMI2))
        return WideVectors::None;
    // CPUs before VBMI2 slow their clock for 512-bit vectors.
    return has_all(saved, kAvx512Registers) && has_all(features[Ebx], bit_AVX512BW) &&
                   has_all(features[Ecx], bit_AVX512VBMI2)
               ? WideVectors::Avx512
               : WideVectors::Avx2;
}

}  // namespace

WideVectors find_wide_vectors() {
    static const WideVectors vectors = ask_for_wide_vectors();
    return vectors;
}

std::vector<uint64_t> cpu_identity() {
    std::vector<uint64_t> words{static_cast<uint64_t>(find_wide_vectors())};
    for (unsigned index = 0; index < std::size(kLeaves); ++index) {
        for (const uint32_t word : read_leaf(index)) words.push_back(word);
    }
    return words;
}

}  // namespace jitawk
#else
namespace jitawk {

WideVectors find_wide_vectors() { return WideVectors::None; }

// LLVM takes a known model to have all of that model's features, so the model counts too.
std::vector<uint64_t> cpu_identity() {
    uint64_t model = 0;
    if ((getauxval(AT_HWCAP) & HWCAP_CPUID) != 0) asm("mrs %0, MIDR_EL1" : "=r"(model));
    return {getauxval(AT_HWCAP), getauxval(AT_HWCAP2), model};
}

}  // namespace jitawk
#endif
