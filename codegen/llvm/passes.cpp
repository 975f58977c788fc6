#include "codegen/llvm/passes.h"

#include <llvm/Passes/PassBuilder.h>

namespace jitawk {
namespace {

// Compile time is part of every run, and the runtime's bitcode is optimised already. So the default
// is a short pipeline that promotes registers, folds tag checks and hoists from loops.
constexpr const char* kPipelines[] = {
    "globaldce",
    "function(sroa,early-cse,simplifycfg),globaldce",
    "function(sroa,early-cse,simplifycfg,instcombine<no-verify-fixpoint>),"
    "cgscc(inline),globaldce,"
    "function(jump-threading,early-cse<memssa>,loop-mssa(loop-rotate,licm),instcombine<no-verify-fixpoint>,adce,"
    "simplifycfg)",
    "default<O3>",
};

}  // namespace

llvm::Error run_passes(llvm::Module* module, llvm::TargetMachine& machine, const CodeOptions& options) {
    llvm::LoopAnalysisManager loops;
    llvm::FunctionAnalysisManager functions;
    llvm::CGSCCAnalysisManager components;
    llvm::ModuleAnalysisManager modules;
    // This is what makes passes skip the units that are too large to optimise.
    llvm::PassInstrumentationCallbacks callbacks;
    callbacks.registerShouldRunOptionalPassCallback([](llvm::StringRef, const llvm::Any& subject) {
        const auto* const* function = llvm::any_cast<const llvm::Function*>(&subject);
        const auto* const* loop = llvm::any_cast<const llvm::Loop*>(&subject);
        return !(function != nullptr && (*function)->hasOptNone()) &&
               !(loop != nullptr && (*loop)->getHeader()->getParent()->hasOptNone());
    });
    llvm::PassBuilder builder(&machine, {}, std::nullopt, &callbacks);
    builder.registerModuleAnalyses(modules);
    builder.registerCGSCCAnalyses(components);
    builder.registerFunctionAnalyses(functions);
    builder.registerLoopAnalyses(loops);
    builder.crossRegisterProxies(loops, functions, components, modules);
    llvm::ModulePassManager passes;
    const char* pipeline = options.passes.empty() ? kPipelines[options.level] : options.passes.c_str();
    if (llvm::Error error = builder.parsePassPipeline(passes, pipeline)) {
        return llvm::createStringError("--passes: " + llvm::toString(std::move(error)));
    }
    if (module != nullptr) passes.run(*module, modules);
    return llvm::Error::success();
}

}  // namespace jitawk
