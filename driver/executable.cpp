#include "driver/executable.h"

#include <map>

#include "jit/object_loader.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using NewContents = std::map<size_t, std::string>;  // By section.

template <typename Row>
std::string_view bytes_of(std::span<Row> rows) {
    return {reinterpret_cast<const char*>(rows.data()), rows.size_bytes()};
}

const Elf64_Sym& find_symbol(const ObjectFile& file, std::string_view name) {
    return *std::ranges::find(file.symbols(), name, [&](const Elf64_Sym& symbol) { return file.name_of(symbol); });
}

// A function of a shared library has the address of the runtime's jump to it.
CodeImage::FindOutside find_in(const ObjectFile& runtime, const ObjectFile& object) {
    std::unordered_map<std::string_view, uint64_t> addresses;
    for (const Elf64_Sym& symbol : runtime.symbols()) {
        // The value of an indirect function is the code that chooses one.
        if (ELF64_ST_TYPE(symbol.st_info) != STT_GNU_IFUNC) addresses[runtime.name_of(symbol)] = symbol.st_value;
    }
    return [&object, addresses = std::move(addresses)](const Elf64_Sym& symbol) {
        const auto found = addresses.find(object.name_of(symbol));
        return found != addresses.end() ? found->second : 0;
    };
}

// For perf and gdb.
NewContents add_symbols(const ObjectFile& runtime, const Elf64_Sym& start,
                        std::span<const CodeImage::Function> functions) {
    const auto table = std::ranges::find(runtime.sections(), Elf64_Word{SHT_SYMTAB}, &Elf64_Shdr::sh_type);
    std::vector symbols(runtime.symbols().begin(), runtime.symbols().end());
    std::string names(runtime.contents(table->sh_link));
    for (const CodeImage::Function& function : functions) {
        symbols.push_back({static_cast<Elf64_Word>(names.size()), ELF64_ST_INFO(STB_GLOBAL, STT_FUNC), 0,
                           start.st_shndx, start.st_value + function.offset, function.size});
        names += concat(function.name, '\0');
    }
    return {{table - runtime.sections().begin(), std::string(bytes_of(std::span(symbols)))},
            {table->sh_link, std::move(names)}};
}

// Writes the sections anew from the program's on. None after it is loaded, so they are free to move.
std::string rewrite(const ObjectFile& runtime, size_t program, const NewContents& changed) {
    std::vector sections(runtime.sections().begin(), runtime.sections().end());
    size_t room = runtime.bytes().size() + sections.size() * alignof(Elf64_Shdr);
    for (const auto& [number, contents] : changed) room += contents.size();
    std::string bytes;
    bytes.reserve(room);
    bytes += runtime.bytes().substr(0, sections[program].sh_offset);
    const auto append = [&](std::string_view contents) {
        bytes.resize((bytes.size() + alignof(Elf64_Shdr) - 1) / alignof(Elf64_Shdr) * alignof(Elf64_Shdr));
        return bytes.append(contents).size() - contents.size();
    };
    for (size_t number = program; number < sections.size(); ++number) {
        const std::string_view contents = changed.contains(number) ? changed.at(number) : runtime.contents(number);
        sections[number].sh_offset = append(contents);
        sections[number].sh_size = contents.size();
    }
    const size_t table_offset = append(bytes_of(std::span(sections)));
    auto& header = *reinterpret_cast<Elf64_Ehdr*>(bytes.data());
    header.e_shoff = table_offset;
    for (Elf64_Phdr& segment : std::span(reinterpret_cast<Elf64_Phdr*>(&bytes[header.e_phoff]), header.e_phnum)) {
        if (segment.p_vaddr == sections[program].sh_addr)
            segment.p_filesz = segment.p_memsz = sections[program].sh_size;
    }
    return bytes;
}

}  // namespace

Executable add_program(std::string_view runtime_bytes, std::string_view object_bytes) {
    const ObjectFile runtime(runtime_bytes);
    const Elf64_Sym& start = find_symbol(runtime, "jitawk_program_address");
    const auto is_loaded = [](const Elf64_Shdr& section) { return (section.sh_flags & SHF_ALLOC) != 0; };
    if (std::ranges::any_of(runtime.sections().subspan(start.st_shndx + 1U), is_loaded))
        return {{}, "the runtime was linked with no room for a program"};
    ObjectFile object(object_bytes);
    CodeImage image(object);
    image.bytes = runtime.contents(start.st_shndx);
    const std::vector<CodeImage::Function> functions = image.include_functions();
    const uint64_t address = start.st_value + image.include(find_symbol(object, "jitawk_program"));
    std::memcpy(image.bytes.data(), &address, sizeof address);
    image.complete();
    if (const Elf64_Sym* missed = image.relocate(start.st_value, find_in(runtime, object)))
        return {{}, concat("cannot link the program's use of ", in_quotes(object.name_of(*missed)))};
    NewContents changed = add_symbols(runtime, start, functions);
    changed[start.st_shndx] = std::move(image.bytes);
    return {rewrite(runtime, start.st_shndx, changed)};
}

}  // namespace jitawk
