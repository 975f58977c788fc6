#include "runtime/support/shared_library.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <bit>
#include <span>

namespace jitawk {
namespace {

// Loading would bring in a second C library, which need not be of the same version.
bool is_static_executable() {
    const std::span headers(std::bit_cast<const ElfW(Phdr)*>(getauxval(AT_PHDR)), getauxval(AT_PHNUM));
    return std::ranges::count(headers, ElfW(Word){PT_INTERP}, &ElfW(Phdr)::p_type) == 0;
}

}  // namespace

SharedLibrary::SharedLibrary(const char* name)
    : handle_(is_static_executable() ? nullptr : dlopen(name, RTLD_LAZY | RTLD_LOCAL)) {}

void* SharedLibrary::find(const char* symbol) const { return handle_ != nullptr ? dlsym(handle_, symbol) : nullptr; }

}  // namespace jitawk
