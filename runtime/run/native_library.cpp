// What a native executable needs of the C library, beyond what the runtime calls.
#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <link.h>

#include <bit>
#include <span>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

// The functions that LLVM may have a program call. Taking the address of each here gives it a fixed one in the
// executable.
#define JITAWK_C_FUNCTIONS                                                                                \
    "bcmp, memcmp, memchr, memcpy, memmove, memset, strlen, ceil, floor, trunc, round, rint, nearbyint, " \
    "fmod, fmin, fmax, sqrt, pow, exp, exp2, exp10, ldexp, log, log2, log10, sin, cos, sincos, atan2"
asm(".pushsection .rodata.c_functions, \"aR\"\n.balign 8\n.quad " JITAWK_C_FUNCTIONS "\n.popsection");

// A static glibc still loads its character converters, and crashes on those of another release. Their folder is beside
// the system's own libc, which states its release.
[[gnu::weak]] void* load_module(const char* path, int mode) asm("__real___libc_dlopen_mode");
void* load_module_of_own_release(const char* path, int mode) asm("__wrap___libc_dlopen_mode");
void* load_module_of_own_release(const char* path, int mode) {
    using namespace jitawk;
    const std::string_view name = path;
    const std::string library = read_whole_file(concat(name.substr(0, name.rfind('/')), "/../libc.so.6")).value_or("");
    return library.find(concat("release version ", gnu_get_libc_version(), '.')) != std::string::npos
               ? load_module(path, mode)
               : nullptr;
}

// Built against glibc 2.35 or later, the unwinder calls this, and no older system would start the executable.
#if defined(DLFO_EH_SEGMENT_TYPE)
int find_object(void* address, dl_find_object* result) asm("__wrap__dl_find_object");
int find_object(void* address, dl_find_object* result) {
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
