#include "jit/object_loader.h"

#include <dlfcn.h>
#include <sys/mman.h>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// How code reaches a symbol that may be far away: through its address, or by a jump through that.
struct Stub {
    uint64_t address;
    uint8_t jump[8] = {0xff, 0x25, 0xf2, 0xff, 0xff, 0xff};  // jmp *-14(%rip)
};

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
    const auto header = load<Elf64_Ehdr>(bytes.data());
    sections_ = {reinterpret_cast<const Elf64_Shdr*>(bytes.data() + header.e_shoff), header.e_shnum};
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
        const Elf64_Shdr& section = object_.section(symbol.st_shndx);
        const std::string zeros(section.sh_type == SHT_NOBITS ? section.sh_size : 0, 0);
        known->second = append(section.sh_type == SHT_NOBITS ? zeros : object_.contents(symbol.st_shndx),
                               std::max<size_t>(section.sh_addralign, 1));
        for (const Elf64_Rela& relocation : object_.relocations(symbol.st_shndx))
            refer(known->second + relocation.r_offset, relocation);
    }
    return known->second + symbol.st_value;
}

bool CodeImage::relocate(char* base, Reference reference) {
    const Elf64_Sym& symbol = object_.symbol_of(*reference.relocation);
    const uint64_t address = symbol.st_shndx == SHN_UNDEF ? object_.find_outside(symbol)
                                                          : reinterpret_cast<uint64_t>(base + include(symbol));
    const Stub& stub = *new (base + stubs_.at(&symbol)) Stub{address};
    char* const place = base + reference.offset;
    const auto addend = static_cast<uint64_t>(reference.relocation->r_addend);
    const auto write = [&](auto value) {
        std::memcpy(place, &value, sizeof value);
        return address != 0;
    };
    const auto write_distance = [&](uint64_t target) {
        const auto distance = static_cast<int64_t>(target + addend - reinterpret_cast<uint64_t>(place));
        return distance == static_cast<int32_t>(distance) && write(static_cast<int32_t>(distance));
    };
    switch (ELF64_R_TYPE(reference.relocation->r_info)) {
    case R_X86_64_64: return write(address + addend);
    case R_X86_64_PC32: return write_distance(address);
    case R_X86_64_PLT32: return write_distance(address) || write_distance(reinterpret_cast<uint64_t>(stub.jump));
    case R_X86_64_GOTPCREL:
    case R_X86_64_GOTPCRELX:
    case R_X86_64_REX_GOTPCRELX: return write_distance(reinterpret_cast<uint64_t>(&stub.address));
    default: return false;
    }
}

char* CodeImage::map() {
    // What is included may bring references of its own.
    for (size_t next = 0; next < references_.size();) {
        const Elf64_Sym& symbol = object_.symbol_of(*references_[next++].relocation);
        if (symbol.st_shndx != SHN_UNDEF) include(symbol);
        if (!stubs_.contains(&symbol)) stubs_[&symbol] = append({kEmptyText, sizeof(Stub)}, sizeof(Stub));
    }
    void* mapping = map_for_writing(bytes.size(), kNearExecutable);
    if (mapping == MAP_FAILED) mapping = map_for_writing(bytes.size(), 0);
    if (mapping == MAP_FAILED) return nullptr;
    auto* base = static_cast<char*>(std::memcpy(mapping, bytes.data(), bytes.size()));
    if (std::ranges::all_of(references_, [&](Reference reference) { return relocate(base, reference); }) &&
        mprotect(base, bytes.size(), PROT_READ | PROT_EXEC) == 0)
        return base;
    munmap(base, bytes.size());
    return nullptr;
}

std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names) {
    if (!kCanLoadObjects) return {};
    ObjectFile file(object);
    CodeImage image(file);
    StringMap<size_t> offsets;
    for (const Elf64_Sym& symbol : file.symbols()) {
        if (ELF64_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF)
            offsets[file.name_of(symbol)] = image.include(symbol);
    }
    const bool has_all = std::ranges::all_of(names, [&](const std::string& name) { return offsets.contains(name); });
    char* const base = has_all ? image.map() : nullptr;
    if (base == nullptr) return {};
    std::vector<UnitEntry> entries;
    entries.reserve(names.size());
    for (const std::string& name : names) entries.push_back(reinterpret_cast<UnitEntry>(base + offsets[name]));
    return entries;
}

}  // namespace jitawk
