#include "codegen/llvm/code_generator.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/TargetParser/Host.h>

#include "codegen/ir/verifier.h"
#include "codegen/llvm/architecture.h"
#include "codegen/llvm/back_end.h"
#include "codegen/llvm/compat.h"
#include "codegen/llvm/listing.h"
#include "codegen/llvm/passes.h"
#include "codegen/llvm/unit_emitter.h"
#include "codegen/passes/prepare.h"
#include "runtime/support/archive.h"

namespace jitawk {
namespace {

std::string host_features() {
    std::vector<std::string> features;
    for (const auto& feature : llvm::sys::getHostCPUFeatures())
        features.push_back((feature.second ? "+" : "-") + feature.first().str());
    llvm::sort(features);
    return llvm::join(features, ",");
}

llvm::Expected<std::unique_ptr<llvm::TargetMachine>> make_machine(const CodeOptions& options, bool is_for_this_cpu) {
    const llvm::Triple triple(register_architecture());
    std::string error;
    const llvm::Target* target = llvm::TargetRegistry::lookupTarget(compat::triple_argument(triple), error);
    if (target == nullptr) return llvm::createStringError(error);
    const bool is_host = options.cpu == "native" || (options.cpu.empty() && is_for_this_cpu);
    const std::string baseline = triple.isX86() ? "x86-64" : "generic";
    const std::string cpu = is_host ? llvm::sys::getHostCPUName().str() : options.cpu.empty() ? baseline : options.cpu;
    if (!is_host && !options.cpu.empty()) {
        const auto describe = [&](const std::string& name) {
            return std::unique_ptr<llvm::MCSubtargetInfo>(
                target->createMCSubtargetInfo(compat::triple_argument(triple), name, ""));
        };
        if (!describe(baseline)->isCPUStringValid(cpu) || (triple.isX86() && !describe(cpu)->checkFeatures("+64bit"))) {
            return llvm::createStringError("--cpu: unknown 64-bit CPU '" + cpu + "'");
        }
    }
    llvm::TargetOptions target_options;
    target_options.AllowFPOpFusion = llvm::FPOpFusion::Strict;
    return std::unique_ptr<llvm::TargetMachine>(target->createTargetMachine(
        compat::triple_argument(triple), cpu, is_host ? host_features() : "", target_options, llvm::Reloc::PIC_,
        llvm::CodeModel::Small, static_cast<llvm::CodeGenOptLevel>(options.level)));
}

// Returns each region's entry.
std::vector<llvm::Constant*> emit_regions(Batch batch, std::span<const ir::Region> regions) {
    batch.units.resize(batch.module.units.size());
    std::vector<llvm::Function*> bodies;
    for (const ir::Region& region : regions) {
        BatchUnit& unit = batch.units[region.unit];
        unit.code = ir::prepare(batch.module, region);
        if (const auto fault = batch.module.is_verified ? ir::verify(batch.module, unit.code) : std::nullopt)
            llvm::report_fatal_error(fault->c_str());
        unit.is_resumable = batch.has_interpreter && !region.enterable_loops(batch.module).empty();
        unit.region = &region;
        bodies.push_back(unit.body = declare_body(batch, unit));
    }
    if (batch.has_lines) allow_lines(batch.runtime.module(), bodies);
    std::vector<llvm::Constant*> entries;
    for (const ir::Region& region : regions) {
        emit_body(batch, region.unit);
        entries.push_back(emit_entry(batch, batch.units[region.unit], region.entry_name(batch.module)));
    }
    return entries;
}

// The runtime never calls a function that has no name at run time, so it needs no entry.
void drop_unused_entries(const ProgramImage& image, std::vector<llvm::Constant*>& entries) {
    std::vector<bool> is_used(entries.size());
    std::fill_n(is_used.begin(), kFixedUnitCount, true);
    if (image.part.unit != kNoUnit) is_used[image.part.unit] = true;
    for (const PlanImage& plan : image.plans) {
        for (const uint32_t unit : plan.passes) is_used[unit] = true;
        for (const uint32_t unit : plan.cores) is_used[unit] = true;
    }
    for (const FunctionEntry& function : image.functions) {
        if (function.unit != kNoUnit) is_used[function.unit] = true;
        if (function.keyed_order.unit != kNoUnit) is_used[function.keyed_order.unit] = true;
    }
    for (size_t unit = 0; unit < entries.size(); ++unit) {
        auto* entry = llvm::cast<llvm::Function>(entries[unit]);
        entry->setLinkage(llvm::GlobalValue::InternalLinkage);
        if (!is_used[unit]) entries[unit] = llvm::Constant::getNullValue(entry->getType());
    }
}

}  // namespace

llvm::Expected<CodeGenerator> CodeGenerator::create(const CodeOptions& options, bool is_for_this_cpu) {
    llvm::Expected<std::unique_ptr<llvm::TargetMachine>> machine = make_machine(options, is_for_this_cpu);
    if (!machine) return machine.takeError();
    if (!options.passes.empty()) {
        if (llvm::Error error = run_passes(nullptr, **machine, options)) return error;
    }
    return CodeGenerator(options, std::move(*machine));
}

std::unique_ptr<llvm::Module> CodeGenerator::optimize(std::unique_ptr<llvm::Module> module) const {
    module->setDataLayout(machine_->createDataLayout());
    if (options_.names_code) {
        // Debuggers and profilers need these to find a function's caller.
        for (llvm::Function& function : *module) {
            function.addFnAttr("frame-pointer", "all");
            function.setUWTableKind(llvm::UWTableKind::Async);
        }
    }
    llvm::cantFail(run_passes(module.get(), *machine_, options_));
    return module;
}

std::unique_ptr<llvm::Module> CodeGenerator::build_regions(llvm::LLVMContext& context, const ir::Module& module,
                                                           std::span<const ir::Region> regions) const {
    RuntimeBitcode runtime(context, module.fixed_settings);
    emit_regions({module, runtime, true, options_.inlines_runtime}, regions);
    return optimize(runtime.finish());
}

std::unique_ptr<llvm::Module> CodeGenerator::build_program(llvm::LLVMContext& context, const ir::Module& module,
                                                           bool has_lines) const {
    RuntimeBitcode runtime(context, module.fixed_settings);
    std::vector<llvm::Constant*> entries =
        emit_regions({module, runtime, false, options_.inlines_runtime, has_lines}, ir::whole_regions(module));
    drop_unused_entries(module.image, entries);

    llvm::IRBuilder<> builder(context);
    const auto define = [&](llvm::Constant* value, const char* name, llvm::GlobalValue::LinkageTypes linkage) {
        return new llvm::GlobalVariable(runtime.module(), value->getType(), true, linkage, value, name);
    };
    const std::string image = serialize(module.image);
    llvm::Constant* table = llvm::ConstantArray::get(llvm::ArrayType::get(builder.getPtrTy(), entries.size()), entries);
    define(llvm::ConstantStruct::getAnon({define(llvm::ConstantDataArray::getString(context, image, false), "image",
                                                 llvm::GlobalValue::PrivateLinkage),
                                          builder.getInt64(image.size()),
                                          define(table, "entries", llvm::GlobalValue::PrivateLinkage)}),
           "jitawk_program", llvm::GlobalValue::ExternalLinkage);
    return optimize(runtime.finish());
}

std::string CodeGenerator::machine_code(llvm::Module& module, llvm::CodeGenFileType type) const {
    return run_back_end(module, *machine_, type, options_.level);
}

}  // namespace jitawk
