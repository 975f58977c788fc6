#include <dlfcn.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <climits>

#include "jit/compiler.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// LLVM soon touches a few megabytes of heap, and a huge page costs far less than 500 small faults.
// This asks for huge pages at the top of the calling thread's heap, and keeps the untouched block
// below them so that the next allocations land there.
void prepare_heap() {
    constexpr size_t kHugePage = size_t{2} << 20;
    mallopt(M_TOP_PAD, 4 * kHugePage);
    mallopt(M_MMAP_THRESHOLD, 4 * kHugePage);
    char* block = static_cast<char*>(allocate(3 * kHugePage));
    const size_t lead = -reinterpret_cast<uintptr_t>(block) % kHugePage;
    madvise(block + lead, 2 * kHugePage, MADV_HUGEPAGE);
    reallocate(block, lead + 1);
}

}  // namespace

std::string find_installed_file(std::string_view name) {
    std::array<char, PATH_MAX> buffer{};
    if (readlink("/proc/self/exe", buffer.data(), buffer.size() - 1) <= 0) return {};
    const std::string_view executable = buffer.data();
    for (const std::string_view folder : {"", JITAWK_LIBRARY_FOLDER "/"}) {
        std::string path = concat(executable.substr(0, executable.rfind('/') + 1), folder, name);
        if (access(path.c_str(), R_OK) == 0) return path;
    }
    return {};
}

std::unique_ptr<Compiler> load_compiler(const CodeOptions& options, Compiler::Target target, std::string& error) {
    if (!kSanitized) prepare_heap();
    constexpr std::string_view kModule = "libjitawk-llvm.so";
    const std::string path = find_installed_file(kModule);
    void* library = path.empty() ? nullptr : dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (library == nullptr) {
        error = concat(
            "cannot load the compiler: ",
            path.empty() ? concat(kModule, " is not beside the executable, nor in " JITAWK_LIBRARY_FOLDER) : dlerror());
        return nullptr;
    }
    const auto create = reinterpret_cast<decltype(&jitawk_create_compiler)>(dlsym(library, "jitawk_create_compiler"));
    std::unique_ptr<Compiler> compiler(create != nullptr ? create(JITAWK_VERSION) : nullptr);
    if (!compiler) {
        error = concat(path, " belongs to another version of jitawk");
        return nullptr;
    }
    compiler->prepare(options, target, error);
    return error.empty() ? std::move(compiler) : nullptr;
}

}  // namespace jitawk
