// Puts the parts of an object file into this process, without LLVM.
#pragma once

#include <elf.h>

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/run/native_program.h"

namespace jitawk {

#if defined(__x86_64__)
inline constexpr bool kCanLoadObjects = true;
#else
inline constexpr bool kCanLoadObjects = false;
#endif

// A view of a whole ELF object.
class ObjectFile {
public:
    explicit ObjectFile(std::string_view bytes);

    std::span<const Elf64_Sym> symbols() const { return symbols_; }
    const Elf64_Sym& symbol_of(const Elf64_Rela& relocation) const { return symbols_[ELF64_R_SYM(relocation.r_info)]; }
    const char* name_of(const Elf64_Sym& symbol) const { return names_ + symbol.st_name; }
    const Elf64_Shdr& section(size_t number) const { return sections_[number]; }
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
    explicit CodeImage(ObjectFile& object) : object_(object) {}

    // Has that part of `bytes` point where the object's relocation says.
    void refer(size_t offset, const Elf64_Rela& relocation) { references_.push_back({offset, &relocation}); }
    // The offset of one of the object's own symbols. Its section is added at first need.
    size_t include(const Elf64_Sym& symbol);

    // Null if it needs what this loader lacks, or the system refuses. The code stays for as long as the process, since
    // any thread may be running it.
    char* map();

    std::string bytes;

private:
    struct Reference {
        size_t offset;
        const Elf64_Rela* relocation;
    };

    size_t append(std::string_view contents, size_t alignment);
    bool relocate(char* base, Reference reference);

    ObjectFile& object_;
    std::vector<Reference> references_;
    std::unordered_map<size_t, size_t> sections_;         // The offsets of those that are included.
    std::unordered_map<const Elf64_Sym*, size_t> stubs_;  // Likewise.
};

// The entries with these names, or none.
std::vector<UnitEntry> load_object(const std::string& object, const std::vector<std::string>& names);

}  // namespace jitawk
