// The module's side of the boundary.
#include "codegen/llvm/code_generator.h"
#include "codegen/llvm/listing.h"
#include "jit/compiler.h"
#include "runtime/support/build_identity.h"

namespace jitawk {
namespace {

class LlvmCompiler final : public Compiler {
public:
    void prepare(const CodeOptions& options, Target target, std::string& error) override {
        llvm::Expected<CodeGenerator> generator = CodeGenerator::create(options, target == Target::Memory);
        if (!generator) {
            error = llvm::toString(generator.takeError());
            return;
        }
        generator_.emplace(std::move(*generator));
    }

    std::string build(const ir::Module& module, std::span<const ir::Region> regions) override {
        llvm::LLVMContext context;
        context.setDiscardValueNames(true);
        return generator_->machine_code(*generator_->build_regions(context, module, regions),
                                        llvm::CodeGenFileType::ObjectFile);
    }

    std::string emit(const ir::Module& module, Format format, std::span<const std::string> lines) override {
        llvm::LLVMContext context;
        const std::unique_ptr<llvm::Module> program =
            generator_->build_program(context, module, format != Format::Object);
        if (format == Format::Object) return generator_->machine_code(*program, llvm::CodeGenFileType::ObjectFile);
        if (format == Format::Llvm) return list_llvm(*program, lines);
        return list_assembly(generator_->machine_code(*program, llvm::CodeGenFileType::AssemblyFile),
                             generator_->comment_sign(), lines);
    }

private:
    std::optional<CodeGenerator> generator_;
};

}  // namespace
}  // namespace jitawk

jitawk::Compiler* jitawk_create_compiler(const char* build_identity) {
    return std::string_view(build_identity) == jitawk::kBuildIdentity ? new jitawk::LlvmCompiler : nullptr;
}
