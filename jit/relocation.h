// Writes addresses into machine code, for each architecture that jitawk compiles to.
#pragma once

#include <elf.h>

#include <array>
#include <cstdint>

namespace jitawk {

// How code reaches a symbol that may be far away: through its address here, or by a jump through that.
struct Stub {
    Stub(Elf64_Half machine, uint64_t target);

    uint64_t address;
    std::array<uint32_t, 2> jump;
};

// Where things are when the code runs.
struct Addresses {
    uint64_t place;
    uint64_t symbol;
    uint64_t stub;
};

// False if the relocation is of an unknown type, or cannot reach its symbol.
bool apply_relocation(const Elf64_Rela& relocation, Addresses addresses, char* place);

}  // namespace jitawk
