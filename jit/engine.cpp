#include "jit/engine.h"

#include "codegen/ir/verifier.h"
#include "jit/adaptive_tiering.h"
#include "jit/object_loader.h"
#include "jit/random_switcher.h"

namespace jitawk {

using Mode = EngineOptions::Mode;

Engine::Engine(const ir::Module& module, EngineOptions options, size_t jobs)
    : module_(module),
      options_(std::move(options)),
      tiering_(make_tiering(jobs)),
      interpreter_(module, *tiering_, options_.times_tiers ? &clock_ : nullptr) {}

std::unique_ptr<Tiering> Engine::make_tiering(size_t jobs) {
    if (options_.mode == Mode::Auto) return std::make_unique<AdaptiveTiering>(*this, jobs);
    if (options_.mode == Mode::Mixed) return std::make_unique<RandomSwitcher>(*this, options_.seed);
    return std::make_unique<Tiering>();
}

std::optional<std::string> Engine::prepare() {
    // A bad CPU or pass must be an error now, not a silent lack of compiled code later.
    const bool has_code_options = !options_.code.cpu.empty() || !options_.code.passes.empty();
    if (has_code_options && options_.mode != Mode::Jit) {
        if (LoadedCompiler loaded = load_compiler(options_.code, Compiler::Target::File); !loaded.compiler)
            return std::move(loaded.error);
    }
    if (options_.mode == Mode::Mixed) return ir::verify(module_);
    for (uint32_t unit = 0; options_.mode == Mode::Stitch && unit < module_.units.size(); ++unit) {
        if (!stitch(unit, [](const Step&) { return true; })) return "cannot stitch machine code on this system";
    }
    if (options_.mode != Mode::Jit) return std::nullopt;
    CompiledBatch batch{ir::whole_regions(module_)};
    std::erase_if(batch.regions,
                  [&](const ir::Region& region) { return region.unit != kBeginUnit && module_.is_idle(region.unit); });
    return compile(batch);
}

void Engine::finish(Context& context) {
    if (options_.times_tiers) clock_.change(context, Tier::None);
    tiering_->finish();
}

std::vector<std::string> Engine::entry_names(const CompiledBatch& batch) const {
    std::vector<std::string> names;
    names.reserve(batch.regions.size());
    for (const ir::Region& region : batch.regions) names.push_back(region.entry_name(module_));
    return names;
}

std::optional<std::string> Engine::compile(CompiledBatch& batch) {
    const Clock::time_point start = Clock::now();
    if (!compiler_) {
        LoadedCompiler loaded = load_compiler(options_.code, Compiler::Target::Memory);
        if (!loaded.compiler) return note_failure(std::move(loaded.error));
        compiler_ = std::move(loaded.compiler);
    }
    batch.object = compiler_->build(module_, batch.regions);
    const std::vector<UnitEntry> entries = load_object(batch.object, entry_names(batch), options_.code.names_code);
    if (entries.empty()) return note_failure("cannot put the compiled code in executable memory");
    install(batch, entries, start, Compilation::Source::Llvm);
    return std::nullopt;
}

bool Engine::install_from_cache(const CompiledBatch& batch) {
    const Clock::time_point start = Clock::now();
    const std::vector<UnitEntry> entries = load_object(batch.object, entry_names(batch));
    if (!entries.empty()) install(batch, entries, start, Compilation::Source::Cache);
    return !entries.empty();
}

void Engine::install(const CompiledBatch& batch, std::span<const UnitEntry> entries, Clock::time_point start,
                     Compilation::Source source) {
    std::vector<uint32_t> units;
    for (size_t index = 0; index < entries.size(); ++index) {
        interpreter_.install(batch.regions[index], entries[index]);
        units.push_back(batch.regions[index].unit);
    }
    const std::lock_guard lock(mutex_);
    compilations_.push_back({std::move(units), start, Clock::now(), source});
}

bool Engine::stitch(uint32_t unit, const std::function<bool(const Step&)>& is_wanted) {
    const Clock::time_point start = Clock::now();
    if (!interpreter_.stitch(unit, is_wanted)) return false;
    const std::lock_guard lock(mutex_);
    auto all = std::ranges::find(compilations_, Compilation::Source::Stencils, &Compilation::source);
    if (all == compilations_.end()) all = compilations_.insert(all, {{}, start, start, Compilation::Source::Stencils});
    if (std::ranges::count(all->units, unit) == 0) all->units.push_back(unit);
    all->end = Clock::now();
    return true;
}

std::string Engine::note_failure(std::string message) {
    const std::lock_guard lock(mutex_);
    return last_failure_ = std::move(message);
}

std::string Engine::last_failure() {
    const std::lock_guard lock(mutex_);
    return last_failure_;
}

std::vector<Engine::Compilation> Engine::compilations() {
    const std::lock_guard lock(mutex_);
    return compilations_;
}

}  // namespace jitawk
