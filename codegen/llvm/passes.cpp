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

// Level 2, while the program waits for its code.
constexpr const char* kQuickPipeline =
    "function(sroa,early-cse,simplifycfg),cgscc(inline),globaldce,"
    "function(instcombine<no-verify-fixpoint>,loop-mssa(licm),simplifycfg)";

const char* pipeline_for(const CodeOptions& options, ir::Effort effort) {
    if (!options.passes.empty()) return options.passes.c_str();
    return options.level == 2 && effort == ir::Effort::Quick ? kQuickPipeline : kPipelines[options.level];
}

}  // namespace

llvm::Error run_passes(llvm::Module* module, llvm::TargetMachine& machine, const CodeOptions& options,
                       ir::Effort effort) {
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
    if (llvm::Error error = builder.parsePassPipeline(passes, pipeline_for(options, effort))) {
        return llvm::createStringError("--passes: " + llvm::toString(std::move(error)));
    }
    if (module != nullptr) passes.run(*module, modules);
    return llvm::Error::success();
}

}  // namespace jitawk
