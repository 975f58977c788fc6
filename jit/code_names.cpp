#include "jit/code_names.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "runtime/support/file.h"
#include "runtime/support/strings.h"

namespace jitawk {

// gdb's "JIT compilation interface": it stops in the function, and reads the list of object files.
struct GdbObject {
    GdbObject* next;
    GdbObject* previous;
    const char* bytes;
    uint64_t size;
};
struct GdbList {
    uint32_t version = 1;
    uint32_t action = 1;  // That `changed` is new.
    GdbObject* changed = nullptr;
    GdbObject* first = nullptr;
};
GdbList gdb_list asm("__jit_debug_descriptor");  // NOLINT(*-avoid-non-const-global-variables): gdb looks for this one.
[[gnu::noinline]] void wake_gdb() asm("__jit_debug_register_code");
void wake_gdb() { asm volatile("" ::: "memory"); }

// perf looks up anonymous code in this file.
void tell_perf(std::span<const CodeImage::Function> functions, const char* base) {
    const std::string path = concat("/tmp/perf-", getpid(), ".map");
    const FileDescriptor map(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600));
    for (const CodeImage::Function& function : functions)
        dprintf(map.get(), "%zx %zx %s\n", reinterpret_cast<size_t>(base + function.offset), function.size,
                function.name);
}

// gdb wants a copy whose sections have their addresses. It stays for as long as the code.
void tell_gdb(const ObjectFile& object, const CodeImage& image, const char* base) {
    const std::string_view bytes = object.bytes();
    auto* copy = static_cast<char*>(std::memcpy(allocate(bytes.size()), bytes.data(), bytes.size()));
    auto* sections = reinterpret_cast<Elf64_Shdr*>(copy + object.header().e_shoff);
    for (const auto [number, offset] : image.section_offsets())
        sections[number].sh_addr = reinterpret_cast<uint64_t>(base + offset);
    gdb_list.changed = new GdbObject{gdb_list.first, nullptr, copy, bytes.size()};
    if (gdb_list.first != nullptr) gdb_list.first->previous = gdb_list.changed;
    gdb_list.first = gdb_list.changed;
    wake_gdb();
}

}  // namespace jitawk
