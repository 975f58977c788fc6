#include "jit/relocation.h"

#include <cstddef>

#include "runtime/support/memory.h"

namespace jitawk {
namespace {

constexpr std::array<uint32_t, 2> kX86Jump{0xfff2'25ff, 0xcccc'ffff};  // jmp *-14(%rip)
constexpr std::array<uint32_t, 2> kArmJump{0x58ff'ffd0, 0xd61f'0200};  // ldr x16, .-8; br x16

constexpr bool fits(uint64_t distance, unsigned bits) { return (distance + (uint64_t{1} << (bits - 1))) >> bits == 0; }

// The bytes that one relocation changes.
class PatchedBytes {
public:
    PatchedBytes(char* bytes, uint64_t address) : bytes_(bytes), address_(address) {}

    bool write(auto value) {
        std::memcpy(bytes_, &value, sizeof value);
        return true;
    }
    bool write_distance(uint64_t target) {
        return fits(target - address_, 32) && write(static_cast<uint32_t>(target - address_));
    }

    // The rest are for ARM, where an address is spread over the fields of instructions.
    bool set_branch(uint64_t target) {
        return fits(target - address_, 28) && set_field(0, 26, (target - address_) >> 2);
    }
    // A "page" is 4 KB here, whatever the system's is.
    bool set_page(uint64_t target) {
        const uint64_t pages = (target >> 12) - (address_ >> 12);
        return fits(pages, 21) && set_field(29, 2, pages) && set_field(5, 19, pages >> 2);
    }
    bool set_offset_in_page(uint64_t target, unsigned operand_bytes) {
        return set_field(10, 12, target % 4096 / operand_bytes);
    }

private:
    bool set_field(unsigned first_bit, unsigned bits, uint64_t value) {
        const uint32_t mask = ((1U << bits) - 1) << first_bit;
        return write((load<uint32_t>(bytes_) & ~mask) | (static_cast<uint32_t>(value << first_bit) & mask));
    }

    char* bytes_;
    uint64_t address_;
};

}  // namespace

Stub::Stub(Elf64_Half machine, uint64_t target) : address(target), jump(machine == EM_X86_64 ? kX86Jump : kArmJump) {}

// The two architectures' types have different numbers.
bool apply_relocation(const Elf64_Rela& relocation, Addresses addresses, char* place) {
    const auto addend = static_cast<uint64_t>(relocation.r_addend);
    const uint64_t target = addresses.symbol + addend;
    const uint64_t slot = addresses.stub + offsetof(Stub, address) + addend;
    const uint64_t jump = addresses.stub + offsetof(Stub, jump) + addend;
    PatchedBytes code(place, addresses.place);
    switch (ELF64_R_TYPE(relocation.r_info)) {
    case R_X86_64_64:
    case R_AARCH64_ABS64: return code.write(target);
    case R_X86_64_PC32:
    case R_AARCH64_PREL32: return code.write_distance(target);
    case R_X86_64_PLT32: return code.write_distance(target) || code.write_distance(jump);
    case R_X86_64_GOTPCREL:
    case R_X86_64_GOTPCRELX:
    case R_X86_64_REX_GOTPCRELX: return code.write_distance(slot);
    case R_AARCH64_CALL26:
    case R_AARCH64_JUMP26: return code.set_branch(target) || code.set_branch(jump);
    case R_AARCH64_ADR_PREL_PG_HI21: return code.set_page(target);
    case R_AARCH64_ADD_ABS_LO12_NC:
    case R_AARCH64_LDST8_ABS_LO12_NC: return code.set_offset_in_page(target, 1);
    case R_AARCH64_LDST16_ABS_LO12_NC: return code.set_offset_in_page(target, 2);
    case R_AARCH64_LDST32_ABS_LO12_NC: return code.set_offset_in_page(target, 4);
    case R_AARCH64_LDST64_ABS_LO12_NC: return code.set_offset_in_page(target, 8);
    case R_AARCH64_LDST128_ABS_LO12_NC: return code.set_offset_in_page(target, 16);
    case R_AARCH64_ADR_GOT_PAGE: return code.set_page(slot);
    case R_AARCH64_LD64_GOT_LO12_NC: return code.set_offset_in_page(slot, 8);
    default: return false;
    }
}

}  // namespace jitawk
