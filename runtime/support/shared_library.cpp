#include "runtime/support/shared_library.h"

#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>

#include <algorithm>
#include <bit>
#include <span>

namespace jitawk {

bool is_static_executable() {
    const std::span headers(std::bit_cast<const ElfW(Phdr)*>(getauxval(AT_PHDR)), getauxval(AT_PHNUM));
    return std::ranges::count(headers, ElfW(Word){PT_INTERP}, &ElfW(Phdr)::p_type) == 0;
}

[[gnu::weak]] std::string find_own_library(std::string_view) { return {}; }

SharedLibrary::SharedLibrary(const char* name) {
    // Loading would bring in a second C library, which need not be of the same version.
    if (is_static_executable()) return;
    const std::string own = find_own_library(name);
    handle_ = dlopen(own.empty() ? name : own.c_str(), RTLD_LAZY | RTLD_LOCAL);
}

void* SharedLibrary::find(const char* symbol) const { return handle_ != nullptr ? dlsym(handle_, symbol) : nullptr; }

}  // namespace jitawk
