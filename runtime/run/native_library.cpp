// What a native executable needs of the C library, beyond what the runtime calls.
#include <dlfcn.h>
#include <link.h>

#include <bit>
#include <span>

// The functions that LLVM may have a program call. Taking the address of each here gives it a fixed one in the
// executable.
#define JITAWK_C_FUNCTIONS                                                                                \
    "bcmp, memcmp, memchr, memcpy, memmove, memset, strlen, ceil, floor, trunc, round, rint, nearbyint, " \
    "fmod, fmin, fmax, sqrt, pow, exp, exp2, exp10, ldexp, log, log2, log10, sin, cos, sincos, atan2"
asm(".pushsection .rodata.c_functions, \"aR\"\n.balign 8\n.quad " JITAWK_C_FUNCTIONS "\n.popsection");

// Built against glibc 2.35 or later, the unwinder calls this, and no older system would start the executable.
#if defined(DLFO_EH_SEGMENT_TYPE)
extern "C" int __wrap__dl_find_object(void* address,
                                      dl_find_object* result) {  // NOLINT(*-reserved-identifier, *-naming)
    result->dlfo_map_start = address;
    const auto look_in = [](dl_phdr_info* object, size_t, void* data) {
        auto& found = *static_cast<dl_find_object*>(data);
        const uintptr_t offset = reinterpret_cast<uintptr_t>(found.dlfo_map_start) - object->dlpi_addr;
        bool has_address = false;
        found.dlfo_eh_frame = nullptr;
        for (const ElfW(Phdr) & segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
            has_address |= segment.p_type == PT_LOAD && offset - segment.p_vaddr < segment.p_memsz;
            if (segment.p_type == PT_GNU_EH_FRAME)
                found.dlfo_eh_frame = std::bit_cast<void*>(object->dlpi_addr + segment.p_vaddr);
        }
        return has_address ? 1 : 0;
    };
    return dl_iterate_phdr(look_in, result) != 0 ? 0 : -1;
}
#endif
