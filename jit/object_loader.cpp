#include "jit/object_loader.h"

#include <dlfcn.h>
#include <sys/mman.h>

#include "jit/code_names.h"
#include "jit/relocation.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// Asks for a place near the executable, from which calls to the runtime need no stub.
#if defined(MAP_32BIT)
constexpr int kNearExecutable = MAP_32BIT;
#else
constexpr int kNearExecutable = 0;
#endif

void* map_for_writing(size_t size, int flags) {
    return mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE | flags, -1, 0);
}

}  // namespace

ObjectFile::ObjectFile(std::string_view bytes) : bytes_(bytes) {
    sections_ = {reinterpret_cast<const Elf64_Shdr*>(bytes.data() + header().e_shoff), header().e_shnum};
    relocations_.resize(sections_.size());
    for (uint32_t number = 0; number < sections_.size(); ++number) {
        if (sections_[number].sh_type == SHT_RELA) relocations_[sections_[number].sh_info] = number;
        if (sections_[number].sh_type != SHT_SYMTAB) continue;
        symbols_ = rows<Elf64_Sym>(number);
        names_ = contents(sections_[number].sh_link).data();
    }
    addresses_.resize(symbols_.size());
}

uint64_t ObjectFile::find_outside(const Elf64_Sym& symbol) {
    uint64_t& address = addresses_[static_cast<size_t>(&symbol - symbols_.data())];
    return address != 0 ? address : address = reinterpret_cast<uint64_t>(dlsym(RTLD_DEFAULT, name_of(symbol)));
}

size_t CodeImage::append(std::string_view contents, size_t alignment) {
    bytes.resize((bytes.size() + alignment - 1) / alignment * alignment);
    bytes += contents;
    return bytes.size() - contents.size();
}

size_t CodeImage::include(const Elf64_Sym& symbol) {
    const auto [known, is_new] = sections_.try_emplace(symbol.st_shndx);
    if (is_new) {
        const Elf64_Shdr& section = object_.sections()[symbol.st_shndx];
        const std::string zeros(section.sh_type == SHT_NOBITS ? section.sh_size : 0, 0);
        known->second = append(section.sh_type == SHT_NOBITS ? zeros : object_.contents(symbol.st_shndx),
                               std::max<size_t>(section.sh_addralign, 1));
        for (const Elf64_Rela& relocation : object_.relocations(symbol.st_shndx))
            refer(known->second + relocation.r_offset, relocation);
    }
    return known->second + symbol.st_value;
}

std::vector<CodeImage::Function> CodeImage::include_functions() {
    std::vector<Function> functions;
    for (const Elf64_Sym& symbol : object_.symbols()) {
        if (ELF64_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF)
            functions.push_back({object_.name_of(symbol), include(symbol), symbol.st_size});
    }
    return functions;
}

void CodeImage::complete() {
    // What is included may bring references of its own.
    for (size_t next = 0; next < references_.size();) {
        const Elf64_Sym& symbol = object_.symbol_of(*references_[next++].relocation);
        if (symbol.st_shndx != SHN_UNDEF) include(symbol);
        if (!stubs_.contains(&symbol)) stubs_[&symbol] = append({kEmptyText, sizeof(Stub)}, sizeof(Stub));
    }
}

const Elf64_Sym* CodeImage::relocate(uint64_t base, const FindOutside& find_outside) {
    for (const auto [offset, relocation] : references_) {
        const Elf64_Sym& symbol = object_.symbol_of(*relocation);
        const Stub stub(object_.header().e_machine,
                        symbol.st_shndx == SHN_UNDEF ? find_outside(symbol) : base + include(symbol));
        const size_t stub_offset = stubs_.at(&symbol);
        std::memcpy(&bytes[stub_offset], &stub, sizeof stub);
        if (stub.address == 0 ||
            !apply_relocation(*relocation, {base + offset, stub.address, base + stub_offset}, &bytes[offset]))
            return &symbol;
    }
    return nullptr;
}

char* CodeImage::map() {
    complete();
    void* mapping = map_for_writing(bytes.size(), kNearExecutable);
    if (mapping == MAP_FAILED) mapping = map_for_writing(bytes.size(), 0);
    if (mapping == MAP_FAILED) return nullptr;
    if (relocate(reinterpret_cast<uint64_t>(mapping), std::bind_front(&ObjectFile::find_outside, &object_)) ==
        nullptr) {
        auto* base = static_cast<char*>(std::memcpy(mapping, bytes.data(), bytes.size()));
        __builtin___clear_cache(base, base + bytes.size());
        if (mprotect(base, bytes.size(), PROT_READ | PROT_EXEC) == 0) return base;
    }
    munmap(mapping, bytes.size());
    return nullptr;
}

std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names, bool names_code) {
    ObjectFile file(object);
    CodeImage image(file);
    const std::vector<CodeImage::Function> functions = image.include_functions();
    StringMap<size_t> offsets;
    for (const CodeImage::Function& function : functions) offsets[function.name] = function.offset;
    const bool has_all = std::ranges::all_of(names, [&](const std::string& name) { return offsets.contains(name); });
    char* const base = has_all ? image.map() : nullptr;
    if (base == nullptr) return {};
    if (names_code) {
        tell_perf(functions, base);
        tell_gdb(file, image, base);
    }
    std::vector<UnitEntry> entries;
    entries.reserve(names.size());
    for (const std::string& name : names) entries.push_back(reinterpret_cast<UnitEntry>(base + offsets[name]));
    return entries;
}

}  // namespace jitawk
