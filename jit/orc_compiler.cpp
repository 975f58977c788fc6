// The module's side of the boundary: LLVM's ORC links compiled units into this process.
#include <llvm/ADT/StringExtras.h>
#include <llvm/ExecutionEngine/JITEventListener.h>
#include <llvm/ExecutionEngine/Orc/ExecutionUtils.h>
#include <llvm/ExecutionEngine/Orc/RTDyldObjectLinkingLayer.h>
#include <llvm/Object/SymbolSize.h>
#include <llvm/Support/FileSystem.h>
#include <unistd.h>

#if __has_include(<llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>)
#include <llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>
#endif

#include <fcntl.h>

#include "codegen/llvm/code_generator.h"
#include "jit/code_memory.h"
#include "jit/compiler.h"
#include "runtime/support/build_identity.h"

namespace jitawk {
namespace {

namespace orc = llvm::orc;

// Linux perf looks up anonymous code in this file.
void append_to_perf_map(const llvm::object::ObjectFile& object, const llvm::RuntimeDyld::LoadedObjectInfo& loaded) {
    const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
    const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0600);
    if (descriptor < 0) return;
    llvm::raw_fd_ostream map(descriptor, true);
    for (const auto& [symbol, size] : llvm::object::computeSymbolSizes(object)) {
        if (llvm::cantFail(symbol.getType()) != llvm::object::SymbolRef::ST_Function) continue;
        const uint64_t address =
            loaded.getSectionLoadAddress(*llvm::cantFail(symbol.getSection())) + llvm::cantFail(symbol.getAddress());
        map << llvm::utohexstr(address) << ' ' << llvm::utohexstr(size) << ' ' << llvm::cantFail(symbol.getName())
            << '\n';
    }
    map.flush();
    map.clear_error();
}

class Linker {
public:
    explicit Linker(bool names_code)
        : session_(llvm::cantFail(orc::SelfExecutorProcessControl::Create())),
          layer_(session_, [](const auto&...) { return std::make_unique<CodeMemory>(); }) {
        session_.setErrorReporter([this](llvm::Error error) { reported_ = llvm::toString(std::move(error)); });
        if (!names_code) return;
        layer_.registerJITEventListener(*llvm::JITEventListener::createGDBRegistrationListener());
        layer_.setNotifyLoaded(
            [](auto&, const auto& object, const auto& loaded) { append_to_perf_map(object, loaded); });
    }
    Linker(const Linker&) = delete;
    Linker& operator=(const Linker&) = delete;
    ~Linker() { llvm::consumeError(session_.endSession()); }

    // Each object gets a library of its own, since a unit may be compiled more than once.
    std::vector<UnitEntry> link(const std::string& object, const std::vector<std::string>& names, std::string& error) {
        orc::JITDylib& library = session_.createBareJITDylib(std::to_string(library_count_++));
        library.addGenerator(llvm::cantFail(orc::DynamicLibrarySearchGenerator::GetForCurrentProcess('\0')));
        llvm::cantFail(layer_.add(library, llvm::MemoryBuffer::getMemBufferCopy(object)));
        std::vector<UnitEntry> entries;
        for (const std::string& name : names) {
            auto symbol = session_.lookup({&library}, name);
            if (!symbol) {
                error = "cannot link compiled code: " + llvm::toString(symbol.takeError()) + ' ' + reported_;
                return {};
            }
            entries.push_back(symbol->getAddress().toPtr<UnitEntry>());
        }
        return entries;
    }

private:
    orc::ExecutionSession session_;
    orc::RTDyldObjectLinkingLayer layer_;
    size_t library_count_ = 0;
    std::string reported_;
};

class OrcCompiler final : public Compiler {
public:
    void prepare(const CodeOptions& options, Target target, std::string& error) override {
        llvm::Expected<CodeGenerator> generator = CodeGenerator::create(options, target == Target::Memory);
        if (!generator) {
            error = llvm::toString(generator.takeError());
            return;
        }
        generator_.emplace(std::move(*generator));
        names_code_ = options.names_code;
    }

    std::string build(const ir::Module& module, std::span<const ir::Region> regions) override {
        llvm::LLVMContext context;
        context.setDiscardValueNames(true);
        return generator_->machine_code(*generator_->build_regions(context, module, regions),
                                        llvm::CodeGenFileType::ObjectFile);
    }

    std::vector<UnitEntry> link(const std::string& object, const std::vector<std::string>& names,
                                std::string& error) override {
        if (!linker_) linker_.emplace(names_code_);
        return linker_->link(object, names, error);
    }

    std::string emit(const ir::Module& module, Format format) override {
        llvm::LLVMContext context;
        const std::unique_ptr<llvm::Module> program = generator_->build_program(context, module);
        if (format == Format::Object) return generator_->machine_code(*program, llvm::CodeGenFileType::ObjectFile);
        if (format == Format::Assembly) return generator_->machine_code(*program, llvm::CodeGenFileType::AssemblyFile);
        std::string text;
        llvm::raw_string_ostream stream(text);
        program->print(stream, nullptr);
        return text;
    }

private:
    std::optional<CodeGenerator> generator_;
    std::optional<Linker> linker_;
    bool names_code_ = false;
};

}  // namespace
}  // namespace jitawk

jitawk::Compiler* jitawk_create_compiler(const char* build_identity) {
    return std::string_view(build_identity) == jitawk::kBuildIdentity ? new jitawk::OrcCompiler : nullptr;
}
