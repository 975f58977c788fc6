#include "jit/adaptive_tiering.h"

#include "runtime/support/cpu_count.h"
#include "runtime/support/memory_limit.h"
#include "runtime/support/stopwatch.h"

namespace jitawk {
namespace {

constexpr int32_t kStepsPerSample = 20'011;  // A prime, so that no loop hides between samples.
constexpr double kHotAfter = 0.5e-3;
// Deciding takes time in the size of the program, so it is done at ever longer intervals: this share of the time so
// far. Time in compiled code does not count, or a loop in END would wait long after a long input.
constexpr double kDecisionSpacing = 0.1;
constexpr double kSlowStep = 20e-9;
constexpr double kLongestDecisionSpacing = 0.5;
// Sharing one CPU evenly would spend half of it in the slower tier. So the program gives way to a short
// compilation: at each sample, for this long.
constexpr double kShortCompilation = 40e-3;
constexpr std::chrono::milliseconds kPause{1};
// A unit is stitched once it has run so many steps for each instruction that it has, and again after twice as many.
constexpr uint64_t kStepsPerStitch = 100;
constexpr size_t kLargestInlinedCallee = 70;

// LLVM ends the process when memory runs out, so under a tight limit the interpreter carries on alone.
bool has_room_for_compiler() { return memory_limit().value_or(~size_t{0}) >= size_t{2} << 30; }

size_t weight_of(const ir::Module& module, const CompiledBatch& batch) {
    size_t weight = 0;
    for (const ir::Region& region : batch.regions) weight += region.weight(module);
    return weight;
}

}  // namespace

AdaptiveTiering::~AdaptiveTiering() {
    const std::lock_guard lock(mutex_);
    is_over_ = true;
    changed_.notify_all();
}

int32_t AdaptiveTiering::sample(uint32_t unit) {
    std::unique_lock lock(mutex_);
    const bool fills_cache = engine_.options().fills_cache;
    // The first comes with the first call, and says nothing of where the time goes.
    if (std::exchange(steps_, steps_ + kStepsPerSample) == 0 && !fills_cache) return kStepsPerSample;
    if (records_.empty()) {
        records_.resize(engine_.module().units.size());
        stitchings_.resize(records_.size());
        first_sample_at_ = last_sample_at_ = elapsed();
    }
    const double now = elapsed();
    const ir::Thread thread = engine_.module().units[unit].thread;
    const bool is_worker = thread == ir::Thread::Worker || thread == ir::Thread::Shard;
    are_workers_busy_ = is_worker;
    Policy::History& record = records_[unit];
    const double seconds = now - std::exchange(last_sample_at_, now);
    // After a long stay in compiled code, the time since the last sample says nothing of when this unit began.
    if (record.steps == 0) record.first_seen = now - std::min(seconds, kHotAfter);
    record.last_seen = now;
    record.steps += kStepsPerSample;
    record.seconds += seconds * static_cast<double>(is_worker ? usable_cpu_count() : 1);
    if (!is_hot_ && (now - first_sample_at_ >= kHotAfter || fills_cache)) {
        become_hot();
    } else if (is_hot_) {
        consider_stitching(unit);
        if (now >= next_decision_at_ && !requested_ && !is_over_) consider(now);
    }
    // Only now, or this sample would count against code that is compiled meanwhile.
    if (gives_way_) changed_.wait_for(lock, kPause);
    return kStepsPerSample;
}

// Only blocks whose probes are done, so that the counts stay true for the compiler.
void AdaptiveTiering::consider_stitching(uint32_t unit) {
    Stitching& stitching = stitchings_[unit];
    stitching.steps += kStepsPerSample;
    const uint64_t cost = engine_.module().units[unit].instructions.size() * kStepsPerStitch << stitching.times;
    if (stitching.steps < cost || !engine_.has_new_hot_blocks(unit)) return;
    stitching = {0, stitching.times + 1};
    engine_.stitch(unit, [](const Step& step) { return step.current_handler() != probe_handler(); });
}

void AdaptiveTiering::note_progress(uint64_t bytes, uint64_t total) {
    // Where the size is known, even the end of the input must not look like zero.
    const double left = total >= bytes ? static_cast<double>(total - bytes + 1) / static_cast<double>(bytes + 1) : 0;
    input_left_.store(left, std::memory_order_relaxed);
}

void AdaptiveTiering::become_hot() {
    is_hot_ = true;
    is_over_ = !has_room_for_compiler() || engine_.options().fills_cache;
    const EngineOptions& options = engine_.options();
    std::optional<CacheFolder> folder =
        options.uses_cache && !options.code.names_code ? CacheFolder::find() : std::nullopt;
    if (!folder) return;
    cache_.emplace(std::move(*folder), engine_.module(), options.code);
    for (const CompiledBatch& batch : cache_->load()) {
        if (engine_.install_from_cache(batch)) note_compiled(batch);
    }
    // Sanitizers cannot follow threads after a fork.
    if (!is_over_ && !kSanitized) cache_->build_if_due();
}

void AdaptiveTiering::note_compiled(const CompiledBatch& batch) {
    for (const ir::Region& region : batch.regions) {
        Policy::History& record = records_[region.unit];
        // A callee that only came along is no worse a bet for it.
        record = {.times_compiled = record.times_compiled + (record.steps > 0 ? 1 : 0)};
    }
}

ir::Coverage AdaptiveTiering::coverage(uint32_t unit) {
    ir::Coverage seen = engine_.coverage(unit);
    if (cache_ && !cache_->coverage().empty()) seen.add(cache_->coverage()[unit]);
    return seen;
}

// A little code that has not run yet costs less to take along than to come back for.
ir::Region AdaptiveTiering::region_to_compile(uint32_t unit) {
    constexpr size_t kMostTakenAlong = 45;
    const ir::Module& module = engine_.module();
    ir::Region covered = ir::covered_region(module, unit, coverage(unit));
    ir::Region whole = ir::whole_region(module, unit, module.units[unit].instructions.size());
    const bool takes_all =
        covered.weight(module) > 0 && whole.weight(module) <= covered.weight(module) + kMostTakenAlong;
    return takes_all ? whole : covered;
}

bool AdaptiveTiering::has_idle_cpu() const {
    const size_t cpus = usable_cpu_count();
    return (!are_workers_busy_ ? 1 : jobs_ != 0 ? jobs_ : cpus) < cpus;
}

void AdaptiveTiering::consider(double now) {
    const double interpreted = std::min(now, static_cast<double>(steps_) * kSlowStep);
    next_decision_at_ = now + std::min(interpreted * kDecisionSpacing, kLongestDecisionSpacing);
    const Policy::Situation situation{now, input_left_.load(std::memory_order_relaxed), has_idle_cpu()};
    if (!policy_.is_promising(steps_, situation)) return;
    std::vector<Policy::Candidate> candidates;
    std::unordered_map<uint32_t, ir::Region> regions;
    for (uint32_t unit = 0; unit < records_.size(); ++unit) {
        if (records_[unit].steps == 0) continue;
        const size_t weight = (regions[unit] = region_to_compile(unit)).weight(engine_.module());
        if (weight > 0) candidates.push_back({records_[unit], unit, weight});
    }
    CompiledBatch batch;
    for (const uint32_t unit : policy_.choose(candidates, situation)) batch.regions.push_back(std::move(regions[unit]));
    if (!batch.regions.empty()) request(std::move(batch));
}

void AdaptiveTiering::request(CompiledBatch batch) {
    add_small_callees(batch.regions);
    const size_t weight = weight_of(engine_.module(), batch);
    if (!thread_) thread_.emplace([this] { compile_in_background(); }, Compiler::kStackBytes);
    gives_way_ = thread_->is_running() && !has_idle_cpu() && policy_.cost_of_batch(weight) <= kShortCompilation;
    requested_ = std::move(batch);
    changed_.notify_all();
}

// Those that hot code calls, whether or not they are compiled already: a call between batches costs more than they do.
void AdaptiveTiering::add_small_callees(std::vector<ir::Region>& regions) {
    const ir::Module& module = engine_.module();
    std::vector<bool> is_tried(module.units.size());
    for (const ir::Region& region : regions) is_tried[region.unit] = true;
    for (size_t next = 0; next < regions.size(); ++next) {
        const std::vector<ir::Instruction>& instructions = module.units[regions[next].unit].instructions;
        for (size_t index = 0; index < instructions.size(); ++index) {
            const uint32_t callee = instructions[index].target;
            if (instructions[index].op != ir::Op::Call || regions[next].heat[index] != ir::Heat::Hot ||
                is_tried[callee])
                continue;
            is_tried[callee] = true;
            ir::Region region = region_to_compile(callee);
            if (region.has_start() && region.weight(module) <= kLargestInlinedCallee)
                regions.push_back(std::move(region));
        }
    }
}

void AdaptiveTiering::compile_in_background() {
    std::unique_lock lock(mutex_);
    while (true) {
        changed_.wait(lock, [&] { return is_over_ || requested_.has_value(); });
        if (is_over_) return;
        CompiledBatch batch = *requested_;
        lock.unlock();
        const double start = seconds_of_this_thread();
        const std::optional<std::string> failure = engine_.compile(batch);
        lock.lock();
        policy_.note_batch(weight_of(engine_.module(), batch), seconds_of_this_thread() - start);
        is_over_ |= failure.has_value();
        note_compiled(batch);
        if (!failure) batches_.push_back(std::move(batch));
        requested_.reset();
        gives_way_ = false;
        changed_.notify_all();
    }
}

void AdaptiveTiering::finish() {
    const std::lock_guard lock(mutex_);
    if (!cache_) return;
    CodeCache::Run run{elapsed(), 0, {}, std::move(batches_)};
    for (uint32_t unit = 0; unit < records_.size(); ++unit) {
        run.saving += Policy::saving(records_[unit]);
        run.coverage.push_back(engine_.coverage(unit));
    }
    // Code that this run had to make is code that the cache lacks.
    if (!run.batches.empty()) run.saving = run.seconds;
    if (!engine_.options().fills_cache) {
        cache_->remember(std::move(run));
    } else if (has_room_for_compiler()) {
        cache_->fill(run.coverage);
    }
    cache_.reset();
}

}  // namespace jitawk
