// The boundary between the executable and the module that holds LLVM.
#pragma once

#include <memory>

#include "codegen/ir/region.h"
#include "codegen/llvm/options.h"

namespace jitawk {

// One thread at a time.
class Compiler {
public:
    enum class Target : uint8_t { Memory, File };
    enum class Format : uint8_t { Llvm, Assembly, Object };

    // LLVM recurses deeply on large units.
    static constexpr size_t kStackBytes = size_t{256} << 20;

    virtual ~Compiler() = default;

    // Sets `error` if it fails.
    virtual void prepare(const CodeOptions& options, Target target, std::string& error) = 0;

    // An object file, with an entry for each region.
    virtual std::string build(const ir::Module& module, std::span<const ir::Region> regions) = 0;

    // A listing has the entry of `lines` for each awk line as a comment above its code.
    virtual std::string emit(const ir::Module& module, Format format, std::span<const std::string> lines) = 0;
};

struct LoadedCompiler {
    std::unique_ptr<Compiler> compiler;  // Null if the module or the options are at fault.
    std::string error = {};
};

LoadedCompiler load_compiler(const CodeOptions& options, Compiler::Target target);

}  // namespace jitawk

// The module's one export. It returns null to an executable of another build.
extern "C" jitawk::Compiler* jitawk_create_compiler(const char* build_identity);
