#include "jit/code_cache.h"

#include <algorithm>

#include "jit/detached.h"
#include "runtime/support/archive.h"
#include "runtime/support/build_identity.h"
#include "runtime/support/cpu_features.h"
#include "runtime/support/thread.h"

namespace jitawk {
namespace {

constexpr double kSecondsBeforeBuilding = 0.03;

}  // namespace

std::vector<ir::Region> lasting_regions(const ir::Module& module, std::span<const ir::Coverage> coverage) {
    // Another input may take other paths, so a small unit is compiled whole.
    constexpr size_t kLargestWholeUnit = 150;
    constexpr size_t kMostWeight = 45'000;
    std::vector<ir::Region> regions;
    size_t weight = 0;
    for (uint32_t unit = 0; unit < coverage.size() && weight < kMostWeight; ++unit) {
        // A run with fewer CPUs or a shorter input takes the main rules' other form.
        const bool is_main_rules =
            unit == kMainUnit && std::ranges::any_of(module.image.plans, [&](const PlanImage& plan) {
                return coverage[plan.passes[0]].has_hot_block();
            });
        const size_t size = module.units[unit].instructions.size();
        if (!coverage[unit].has_hot_block() && !(is_main_rules && size <= kLargestWholeUnit)) continue;
        regions.push_back(size <= kLargestWholeUnit ? ir::whole_region(module, unit, size)
                                                    : ir::covered_region(module, unit, coverage[unit]));
        weight += regions.back().weight(module);
    }
    return regions;
}

CodeCache::CodeCache(CacheFolder folder, const ir::Module& module, const CodeOptions& options)
    : folder_(std::move(folder)), module_(module), options_(options) {
    const std::string key = digest(serialize(std::string_view(kBuildIdentity), cpu_identity(), options.level,
                                             options.passes, options.cpu, options.inlines_runtime, module));
    history_name_ = key + ".history";
    finished_name_ = key + ".code";
}

std::vector<CompiledBatch> CodeCache::load() {
    std::vector<CompiledBatch> batches;
    if (const std::optional<std::string> bytes = folder_.read(finished_name_)) {
        entry_ = deserialize<Entry>(*bytes);
        batches = std::exchange(entry_.batches, {});
        has_finished_ = true;
    }
    if (const std::optional<std::string> bytes = folder_.read(history_name_)) {
        entry_ = deserialize<Entry>(*bytes);
        batches.insert(batches.end(), entry_.batches.begin(), entry_.batches.end());
        has_history_ = true;
    }
    return batches;
}

bool CodeCache::is_due() const { return has_history_ && entry_.seconds >= kSecondsBeforeBuilding; }

void CodeCache::build_if_due() {
    const FileDescriptor lock = is_due() ? folder_.lock(history_name_) : FileDescriptor();
    if (lock.is_open())
        run_detached(lock, [this] { const Thread builder([this] { build(); }, Compiler::kStackBytes); });
}

// The history goes even if this fails, so that the next runs do not try again at once.
void CodeCache::build() const {
    CompiledBatch batch{lasting_regions(module_, entry_.coverage)};
    Entry finished{0, entry_.coverage, {}};
    const LoadedCompiler loaded = load_compiler(options_, Compiler::Target::Memory);
    if (loaded.compiler && !batch.regions.empty()) {
        batch.object = loaded.compiler->build(module_, batch.regions);
        finished.batches.push_back(std::move(batch));
    }
    if (loaded.compiler) folder_.write(finished_name_, serialize(finished));
    folder_.remove(history_name_);
}

// Returns whether any of it is new.
bool CodeCache::add_coverage(const std::vector<ir::Coverage>& coverage) {
    entry_.coverage.resize(module_.units.size());
    const std::vector<ir::Coverage> before = entry_.coverage;
    for (size_t unit = 0; unit < coverage.size(); ++unit) entry_.coverage[unit].add(coverage[unit]);
    return entry_.coverage != before;
}

void CodeCache::fill(const std::vector<ir::Coverage>& coverage) {
    std::vector<ir::Coverage> as_if_hot = coverage;
    for (ir::Coverage& unit : as_if_hot) {
        for (uint8_t& count : unit.counts) count = count > 0 ? ir::Coverage::kOften : 0;
    }
    if (add_coverage(as_if_hot) || !has_finished_) const Thread builder([this] { build(); }, Compiler::kStackBytes);
}

void CodeCache::remember(Run run) {
    // A builder may be about to replace the history.
    if (is_due()) return;
    const bool has_news = add_coverage(run.coverage);
    constexpr double kWorthRebuilding = 0.02;
    if (has_finished_ && !has_history_ && (run.saving < kWorthRebuilding * run.seconds || !has_news)) return;
    entry_.seconds += run.seconds;
    std::ranges::move(run.batches, std::back_inserter(entry_.batches));
    folder_.write(history_name_, serialize(entry_));
}

}  // namespace jitawk
