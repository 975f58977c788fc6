#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include "jit/compiler.h"
#include "jit/installation.h"
#include "jit/object_loader.h"
#include "runtime/support/build_identity.h"
#include "runtime/support/file.h"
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

// dlopen() does not refuse a file that is cut short, but dies of SIGBUS.
bool is_whole_library(const std::string& path) {
    const FileDescriptor file = open_file(path, O_RDONLY);
    Elf64_Ehdr header{};
    return pread(file.get(), &header, sizeof header, 0) == sizeof header &&
           ObjectFile::size_by_header(header) <= static_cast<size_t>(lseek(file.get(), 0, SEEK_END));
}

}  // namespace

LoadedCompiler load_compiler(const CodeOptions& options, Compiler::Target target) {
    const std::string name = name_for_target(options.target, "libjitawk-llvm.so");
    const auto failure = [](const auto&... parts) { return concat("cannot load the compiler: ", parts...); };
    const std::string path = find_installed_file(name);
    if (path.empty()) return {nullptr, failure(name, " is not beside the executable, nor in ", kLibraryFolder)};
    if (!is_whole_library(path)) return {nullptr, failure(path, " cannot be read to its end")};
    if (!kSanitized) prepare_heap();
    void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (library == nullptr) return {nullptr, failure(dlerror())};
    const auto create = reinterpret_cast<decltype(&jitawk_create_compiler)>(dlsym(library, "jitawk_create_compiler"));
    LoadedCompiler loaded{std::unique_ptr<Compiler>(create != nullptr ? create(kBuildIdentity) : nullptr)};
    if (!loaded.compiler) return {nullptr, failure(path, " belongs to another build of jitawk")};
    loaded.compiler->prepare(options, target, loaded.error);
    if (!loaded.error.empty()) loaded.compiler.reset();
    return loaded;
}

}  // namespace jitawk
