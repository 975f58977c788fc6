// 64-bit FNV-1a, for what is stored, and so must come out the same in every release.
#pragma once

#include <cstdint>
#include <string_view>

namespace jitawk {

inline constexpr uint64_t kEmptyHash = 0xcbf2'9ce4'8422'2325;

constexpr uint64_t stable_hash(std::string_view bytes, uint64_t hash = kEmptyHash) {
    for (const char byte : bytes) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100'0000'01b3;
    return hash;
}

}  // namespace jitawk
