#include "jit/object_loader.h"

#include <dlfcn.h>
#include <elf.h>
#include <sys/mman.h>

#include <algorithm>
#include <span>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// How code reaches a symbol that may be far away: through its address, or by a jump through that.
struct Stub {
    uint64_t address;
    uint8_t jump[8] = {0xff, 0x25, 0xf2, 0xff, 0xff, 0xff};  // jmp *-14(%rip)
};

// Generated code has no data that changes, so one mapping holds a stub for each symbol and then all the sections.
class Loader {
public:
    explicit Loader(const std::string& object)
        : object_(object), sections_(table<Elf64_Shdr>(header().e_shoff, header().e_shnum * sizeof(Elf64_Shdr))) {
        const Elf64_Shdr& symbols = *std::ranges::find(sections_, uint32_t{SHT_SYMTAB}, &Elf64_Shdr::sh_type);
        symbols_ = table<Elf64_Sym>(symbols.sh_offset, symbols.sh_size);
        names_ = object.data() + sections_[symbols.sh_link].sh_offset;
    }

    std::vector<UnitEntry> run(const std::vector<std::string>& names) {
        const size_t size = lay_out();
        void* mapping = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
        if (mapping == MAP_FAILED) return {};
        base_ = static_cast<char*>(mapping);
        std::vector<UnitEntry> entries;
        if (fill() && mprotect(mapping, size, PROT_READ | PROT_EXEC) == 0) entries = find_entries(names);
        if (entries.empty()) munmap(mapping, size);
        return entries;
    }

private:
    Elf64_Ehdr header() const { return load<Elf64_Ehdr>(object_.data()); }

    template <typename Row>
    std::span<const Row> table(size_t offset, size_t bytes) const {
        return {reinterpret_cast<const Row*>(object_.data() + offset), bytes / sizeof(Row)};
    }

    static bool is_loaded(const Elf64_Shdr& section) { return (section.sh_flags & SHF_ALLOC) != 0; }
    Stub& stub(size_t symbol) const { return reinterpret_cast<Stub*>(base_)[symbol]; }

    size_t lay_out() {
        size_t size = symbols_.size() * sizeof(Stub);
        for (const Elf64_Shdr& section : sections_) {
            const size_t alignment = std::max<size_t>(section.sh_addralign, 1);
            offsets_.push_back((size + alignment - 1) / alignment * alignment);
            if (is_loaded(section)) size = offsets_.back() + section.sh_size;
        }
        return size;
    }

    bool fill() {
        for (size_t index = 0; index < sections_.size(); ++index) {
            const Elf64_Shdr& section = sections_[index];
            if (is_loaded(section) && section.sh_type != SHT_NOBITS)
                std::memcpy(base_ + offsets_[index], object_.data() + section.sh_offset, section.sh_size);
        }
        for (size_t index = 1; index < symbols_.size(); ++index) stub(index) = {address_of(symbols_[index])};
        return std::ranges::all_of(sections_, [&](const Elf64_Shdr& section) {
            if (section.sh_type != SHT_RELA || !is_loaded(sections_[section.sh_info])) return true;
            return std::ranges::all_of(
                table<Elf64_Rela>(section.sh_offset, section.sh_size),
                [&](const Elf64_Rela& row) { return relocate(base_ + offsets_[section.sh_info] + row.r_offset, row); });
        });
    }

    // Zero if it has none.
    uint64_t address_of(const Elf64_Sym& symbol) const {
        if (symbol.st_shndx == SHN_UNDEF)
            return reinterpret_cast<uint64_t>(dlsym(RTLD_DEFAULT, names_ + symbol.st_name));
        return symbol.st_shndx < offsets_.size()
                   ? reinterpret_cast<uint64_t>(base_ + offsets_[symbol.st_shndx] + symbol.st_value)
                   : 0;
    }

    bool relocate(char* place, const Elf64_Rela& row) const {
        const size_t symbol = ELF64_R_SYM(row.r_info);
        const Stub& target = stub(symbol);
        const auto addend = static_cast<uint64_t>(row.r_addend);
        const auto write = [&](auto value) {
            std::memcpy(place, &value, sizeof value);
            return target.address != 0;
        };
        const auto write_distance = [&](uint64_t address) {
            const auto distance = static_cast<int64_t>(address + addend - reinterpret_cast<uint64_t>(place));
            return distance == static_cast<int32_t>(distance) && write(static_cast<int32_t>(distance));
        };
        switch (ELF64_R_TYPE(row.r_info)) {
        case R_X86_64_64: return write(target.address + addend);
        case R_X86_64_PC32: return write_distance(target.address);
        case R_X86_64_PLT32:
            return write_distance(target.address) || write_distance(reinterpret_cast<uint64_t>(target.jump));
        case R_X86_64_GOTPCREL:
        case R_X86_64_GOTPCRELX:
        case R_X86_64_REX_GOTPCRELX: return write_distance(reinterpret_cast<uint64_t>(&target.address));
        default: return false;
        }
    }

    std::vector<UnitEntry> find_entries(const std::vector<std::string>& names) const {
        StringMap<uint64_t> addresses;
        for (size_t index = 0; index < symbols_.size(); ++index) {
            if (ELF64_ST_TYPE(symbols_[index].st_info) == STT_FUNC)
                addresses[names_ + symbols_[index].st_name] = stub(index).address;
        }
        std::vector<UnitEntry> entries;
        for (const std::string& name : names) {
            if (!addresses.contains(name)) return {};
            entries.push_back(reinterpret_cast<UnitEntry>(addresses[name]));
        }
        return entries;
    }

    const std::string& object_;
    std::span<const Elf64_Shdr> sections_;
    std::span<const Elf64_Sym> symbols_;
    const char* names_;
    std::vector<size_t> offsets_;  // By section.
    char* base_ = nullptr;
};

}  // namespace

std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names) {
    return kCanLoadObjects ? Loader(object).run(names) : std::vector<UnitEntry>();
}

}  // namespace jitawk
