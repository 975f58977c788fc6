// The boundary between the executable and the module that holds LLVM.
#pragma once

#include <memory>

#include "codegen/ir/ir.h"
#include "codegen/llvm/options.h"
#include "runtime/program/native_program.h"

namespace jitawk {

// One thread at a time.
class Compiler {
public:
    enum class Target : uint8_t { Memory, File };
    enum class Format : uint8_t { Llvm, Assembly, Object };

    virtual ~Compiler() = default;

    // Each of these sets `error` if it fails.
    virtual void prepare(const CodeOptions& options, Target target, std::string& error) = 0;
    // The entries stay valid for as long as the compiler lives.
    virtual std::vector<UnitEntry> compile(const ir::Module& module, std::span<const uint32_t> units,
                                           std::string& error) = 0;

    virtual std::string emit(const ir::Module& module, Format format) = 0;
};

// Loads the module. Null, with `error` set, if it or the options are at fault.
std::unique_ptr<Compiler> load_compiler(const CodeOptions& options, Compiler::Target target, std::string& error);

// A file that is installed with jitawk: beside the executable, or in its library folder. Symbolic
// links to the executable are followed. Empty if it is in neither.
std::string find_installed_file(std::string_view name);

}  // namespace jitawk

// The module's one export. It returns null to an executable of another version.
extern "C" jitawk::Compiler* jitawk_create_compiler(const char* version);
