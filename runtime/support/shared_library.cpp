#include "runtime/support/shared_library.h"

#include <dlfcn.h>
#include <sys/auxv.h>

namespace jitawk {
namespace {

// Loading would bring in a second C library, which need not be of the same version.
bool is_static_executable() { return getauxval(AT_BASE) == 0; }

}  // namespace

SharedLibrary::SharedLibrary(const char* name)
    : handle_(is_static_executable() ? nullptr : dlopen(name, RTLD_LAZY | RTLD_LOCAL)) {}

void* SharedLibrary::find(const char* symbol) const { return handle_ != nullptr ? dlsym(handle_, symbol) : nullptr; }

}  // namespace jitawk
