// Links the parts of an object file, without LLVM: into this process, or for a native executable.
#pragma once

#include <elf.h>

#include <functional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/run/native_program.h"

namespace jitawk {

// A view of a whole ELF file.
class ObjectFile {
public:
    explicit ObjectFile(std::string_view bytes);
    // The table of sections comes last.
    static size_t size_by_header(const Elf64_Ehdr& header) {
        return header.e_shoff + size_t{header.e_shnum} * header.e_shentsize;
    }

    std::string_view bytes() const { return bytes_; }
    const Elf64_Ehdr& header() const { return *reinterpret_cast<const Elf64_Ehdr*>(bytes_.data()); }
    std::span<const Elf64_Shdr> sections() const { return sections_; }
    std::span<const Elf64_Sym> symbols() const { return symbols_; }
    const Elf64_Sym& symbol_of(const Elf64_Rela& relocation) const { return symbols_[ELF64_R_SYM(relocation.r_info)]; }
    const char* name_of(const Elf64_Sym& symbol) const { return names_ + symbol.st_name; }
    std::string_view contents(size_t number) const {
        return bytes_.substr(sections_[number].sh_offset, sections_[number].sh_size);
    }
    std::span<const Elf64_Rela> relocations(size_t number) const { return rows<Elf64_Rela>(relocations_[number]); }

    // Where this process has a symbol that the object only uses; zero if nowhere.
    uint64_t find_outside(const Elf64_Sym& symbol);

private:
    template <typename Row>
    std::span<const Row> rows(size_t number) const {
        return {reinterpret_cast<const Row*>(contents(number).data()), contents(number).size() / sizeof(Row)};
    }

    std::string_view bytes_;
    std::span<const Elf64_Shdr> sections_;
    std::span<const Elf64_Sym> symbols_;
    const char* names_ = nullptr;
    std::vector<uint32_t> relocations_;  // By section, the section that has them; or the empty section 0.
    std::vector<uint64_t> addresses_;    // By symbol, once found.
};

// Gathers code and all that it refers to, for one mapping. Generated code has no data that changes.
class CodeImage {
public:
    struct Function {
        const char* name;
        size_t offset;
        size_t size;
    };
    // The address of a symbol that the object only uses, or zero.
    using FindOutside = std::function<uint64_t(const Elf64_Sym&)>;

    explicit CodeImage(ObjectFile& object) : object_(object) {}

    // Has that part of `bytes` point where the object's relocation says.
    void refer(size_t offset, const Elf64_Rela& relocation) { references_.push_back({offset, &relocation}); }
    // The offset of one of the object's own symbols. Its section is added at first need.
    size_t include(const Elf64_Sym& symbol);
    std::vector<Function> include_functions();
    const std::unordered_map<size_t, size_t>& section_offsets() const { return sections_; }

    // Includes all that is referred to, which settles the size.
    void complete();
    // Makes the complete image ready to run at that address. Returns a symbol that it cannot reach, or null.
    const Elf64_Sym* relocate(uint64_t base, const FindOutside& find_outside);

    // Does both, for this process. Null if it needs what this loader lacks, or the system refuses. The code stays for
    // as long as the process, since any thread may be running it.
    char* map();

    std::string bytes;

private:
    struct Reference {
        size_t offset;
        const Elf64_Rela* relocation;
    };

    size_t append(std::string_view contents, size_t alignment);

    ObjectFile& object_;
    std::vector<Reference> references_;
    std::unordered_map<size_t, size_t> sections_;         // The offsets of those that are included.
    std::unordered_map<const Elf64_Sym*, size_t> stubs_;  // Likewise.
};

// The entries with these names, or none. With `names_code`, perf and gdb are told of them.
std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names,
                                   bool names_code = false);

}  // namespace jitawk
