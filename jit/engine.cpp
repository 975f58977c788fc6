#include "jit/engine.h"

#include <sys/resource.h>
#include <unistd.h>

#include <numeric>

#include "runtime/parallel/cpu_count.h"

namespace jitawk {
namespace {

using Mode = EngineOptions::Mode;

constexpr int32_t kStepsPerSample = 20'011;  // A prime, so that no loop hides between samples.
// A unit is hot once it has run for about a millisecond, and longer if it is large.
constexpr uint64_t kLeastHotSteps = 400'000;
constexpr uint64_t kHotStepsPerInstruction = 2'000;
// Where compiling takes a CPU from the program, it must be far surer to pay.
constexpr uint64_t kCautionWhenBusy = 150;
constexpr uint64_t kLargeInputBytes = uint64_t{4} << 20;
constexpr size_t kMostInstructionsPerBatch = 2'000;

// LLVM ends the process when memory runs out, so under a tight limit the interpreter carries on alone.
bool has_room_for_compiler() {
    rlimit limit{};
    return getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur >= rlim_t{2} << 30;
}

}  // namespace

Engine::Engine(const ir::Module& module, EngineOptions options, size_t jobs)
    : module_(module),
      options_(std::move(options)),
      jobs_(jobs),
      interpreter_(module, *this),
      steps_(module.units.size()),
      is_requested_(module.units.size()) {}

Engine::~Engine() {
    const std::lock_guard lock(mutex_);
    is_closing_ = true;
    has_work_.notify_one();
}

std::optional<std::string> Engine::prepare() {
    // A bad CPU or pass must be an error now, not a silent lack of compiled code later.
    const bool has_code_options = !options_.code.cpu.empty() || !options_.code.passes.empty();
    if (has_code_options && options_.mode != Mode::Jit) {
        std::string error;
        if (!load_compiler(options_.code, Compiler::Target::File, error)) return error;
    }
    if (options_.mode != Mode::Jit) return std::nullopt;
    std::vector<uint32_t> units;
    for (uint32_t unit = 0; unit < module_.units.size(); ++unit) {
        if (unit == kBeginUnit || !module_.is_idle(unit)) units.push_back(unit);
    }
    return compile(std::move(units));
}

std::optional<std::string> Engine::compile(std::vector<uint32_t> units) {
    const Clock::time_point start = Clock::now();
    std::string error;
    if (!compiler_) compiler_ = load_compiler(options_.code, Compiler::Target::Memory, error);
    if (!compiler_) return error;
    const std::vector<UnitEntry> entries = compiler_->compile(module_, units, error);
    if (!error.empty()) return error;
    for (size_t index = 0; index < units.size(); ++index) interpreter_.install(units[index], entries[index]);
    const std::lock_guard lock(mutex_);
    compilations_.push_back({std::move(units), start, Clock::now()});
    return std::nullopt;
}

// Callees that are compiled together are called directly, and can be inlined.
std::vector<uint32_t> Engine::with_callees(uint32_t unit, bool even_unused) const {
    std::vector units{unit};
    size_t size = 0;
    for (size_t next = 0; next < units.size(); ++next) {
        for (const ir::Instruction& instruction : module_.units[units[next]].instructions) {
            if (instruction.op != ir::Op::Call || std::ranges::count(units, instruction.target) > 0) continue;
            const size_t added = module_.units[instruction.target].instructions.size();
            const bool is_used =
                even_unused || interpreter_.has_run(instruction.target) || interpreter_.is_compiled(instruction.target);
            if (!is_used || size + added > kMostInstructionsPerBatch) continue;
            size += added;
            units.push_back(instruction.target);
        }
    }
    return units;
}

void Engine::compile_in_background() {
    // A small program is compiled whole: a second compilation would cost more than the extra code.
    const auto add_size = [](size_t total, const ir::Unit& unit) { return total + unit.instructions.size(); };
    const bool is_small = std::accumulate(module_.units.begin(), module_.units.end(), size_t{0}, add_size) < 400;
    std::unique_lock lock(mutex_);
    while (true) {
        has_work_.wait(lock, [&] { return is_closing_ || !requests_.empty(); });
        if (is_closing_) return;
        const uint32_t unit = requests_.front();
        requests_.pop_front();
        lock.unlock();
        if (!interpreter_.is_compiled(unit) && compile(with_callees(unit, is_small))) return;
        lock.lock();
    }
}

// The mutex must be held.
void Engine::request(uint32_t unit) {
    constexpr size_t kCompilerStack = size_t{256} << 20;
    if (is_requested_[unit] || !has_room_for_compiler()) return;
    is_requested_[unit] = true;
    requests_.push_back(unit);
    if (!thread_) thread_.emplace([this] { compile_in_background(); }, kCompilerStack);
    has_work_.notify_one();
}

bool Engine::competes_for_cpu(uint32_t unit) const {
    const bool runs_on_workers =
        module_.image.worker_unit != kNoUnit && (unit == kMainUnit || module_.units[unit].name.ends_with(".worker"));
    const size_t cpus = usable_cpu_count();
    return (runs_on_workers ? (jobs_ != 0 ? jobs_ : cpus) : 1) >= cpus;
}

void Engine::expect_input(uint64_t bytes) {
    if (options_.mode != Mode::Auto || !module_.image.reads_input || bytes < kLargeInputBytes) return;
    const uint32_t unit =
        module_.image.worker_unit != kNoUnit && usable_cpu_count() > 1 ? module_.image.worker_unit : kMainUnit;
    if (competes_for_cpu(unit) && bytes < kLargeInputBytes * kCautionWhenBusy) return;
    const std::lock_guard lock(mutex_);
    request(unit);
}

void Engine::expect_parallel_work(double multiple) {
    const uint32_t unit = module_.image.worker_unit;
    const std::lock_guard lock(mutex_);
    const auto steps = static_cast<double>(std::accumulate(steps_.begin() + unit, steps_.end(), uint64_t{0}));
    if (options_.mode == Mode::Auto && is_worth_compiling(unit, static_cast<uint64_t>(steps * multiple))) request(unit);
}

bool Engine::is_worth_compiling(uint32_t unit, uint64_t steps) {
    const uint64_t hot = kLeastHotSteps + kHotStepsPerInstruction * module_.units[unit].instructions.size();
    return steps >= hot && (steps >= hot * kCautionWhenBusy || !competes_for_cpu(unit));
}

int32_t Engine::sample(uint32_t unit) {
    if (options_.mode == Mode::Mixed) return sample_at_random(unit);
    if (options_.mode != Mode::Auto) return std::numeric_limits<int32_t>::max();
    const std::lock_guard lock(mutex_);
    steps_[unit] += kStepsPerSample;
    if (!is_requested_[unit] && is_worth_compiling(unit, steps_[unit])) request(unit);
    return kStepsPerSample;
}

int32_t Engine::sample_at_random(uint32_t unit) {
    const std::lock_guard lock(mixed_mutex_);
    const auto draw = [&](uint64_t range) {
        options_.seed = options_.seed * 6364136223846793005 + 1442695040888963407;
        return (options_.seed >> 33) % range;
    };
    const bool is_first = steps_[kBeginUnit]++ == 0;
    if (!is_first && !interpreter_.is_compiled(unit) && draw(2) == 0) {
        if (const auto error = compile(draw(2) == 0 ? with_callees(unit, true) : std::vector{unit})) {
            write_all(STDERR_FILENO, concat("jitawk: ", *error, '\n'));
            _exit(2);
        }
    }
    return static_cast<int32_t>(draw(60));
}

std::vector<Engine::Compilation> Engine::compilations() {
    const std::lock_guard lock(mutex_);
    return compilations_;
}

}  // namespace jitawk
