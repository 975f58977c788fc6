#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <charconv>

#include "jit/compiler.h"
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

// dlopen() does not refuse a file that is cut short, but dies of SIGBUS. The table of sections comes last.
bool is_whole_library(const std::string& path) {
    const FileDescriptor file = open_file(path, O_RDONLY);
    ElfW(Ehdr) header{};
    return pread(file.get(), &header, sizeof header, 0) == sizeof header &&
           header.e_shoff + size_t{header.e_shnum} * header.e_shentsize <=
               static_cast<size_t>(lseek(file.get(), 0, SEEK_END));
}

// The file that this code is mapped from. /proc/self/exe would name the loader, if that was the command.
std::string find_executable() {
    const auto address = reinterpret_cast<uintptr_t>(&find_executable);
    const std::string mappings = read_whole_file("/proc/self/maps").value_or("");
    for (std::string_view rest = mappings; !rest.empty();) {
        // A line is "begin-end ... path", and the lines ascend.
        const std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        uintptr_t end = 0;
        std::from_chars(line.begin() + line.find('-') + 1, line.end(), end, 16);
        if (address < end) return std::string(line.substr(std::min(line.find('/'), line.size())));
    }
    return {};
}

}  // namespace

std::string find_installed_file(std::string_view name) {
    const std::string executable = find_executable();
    if (executable.empty()) return {};
    for (const std::string_view folder : {"", JITAWK_LIBRARY_FOLDER "/"}) {
        std::string path = concat(executable.substr(0, executable.rfind('/') + 1), folder, name);
        if (access(path.c_str(), R_OK) == 0) return path;
    }
    return {};
}

LoadedCompiler load_compiler(const CodeOptions& options, Compiler::Target target) {
    constexpr std::string_view kModule = "libjitawk-llvm.so";
    const auto failure = [](const auto&... parts) { return concat("cannot load the compiler: ", parts...); };
    const std::string path = find_installed_file(kModule);
    if (path.empty())
        return {nullptr, failure(kModule, " is not beside the executable, nor in " JITAWK_LIBRARY_FOLDER)};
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
