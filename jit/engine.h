// Runs a program's units in whichever tier they have, and moves them up.
#pragma once

#include <chrono>

#include "jit/code_cache.h"
#include "jit/interpreter.h"

namespace jitawk {

struct EngineOptions {
    enum class Mode : uint8_t {
        Auto,    // Interprets, stitches what turns out hot, and compiles on another thread where that pays.
        Stitch,  // Stitches everything first.
        Jit,     // Compiles everything first.
        Interp,  // Never compiles.
        Mixed,   // For tests: compiles and switches at points chosen by `seed`.
    };

    Mode mode = Mode::Auto;
    uint64_t seed = 0;
    CodeOptions code;
    bool uses_cache = true;
    bool fills_cache = false;  // At the end of the run, however short, and not in the background.
    bool times_tiers = false;
};

class Engine : public Executor {
public:
    using Clock = std::chrono::steady_clock;

    struct Compilation {
        enum class Source : uint8_t { Stencils, Llvm, Cache };

        std::vector<uint32_t> units;
        Clock::time_point start;
        Clock::time_point end;
        Source source;
    };

    Engine(const ir::Module& module, EngineOptions options, size_t jobs);

    // Does whatever compiling must precede the run. Returns a message if that fails.
    std::optional<std::string> prepare();

    void call(Context& context, uint32_t unit, Value* frame) override { interpreter_.call(context, unit, frame); }
    Value resume(Context& context, uint32_t unit) override { return interpreter_.resume(context, unit); }
    void note_progress(uint64_t bytes, uint64_t total) override { tiering_->note_progress(bytes, total); }
    void finish(Context& context) override;

    // Those that have finished. All stitching counts as one.
    std::vector<Compilation> compilations();
    // Why the last one that failed did so, or nothing.
    std::string last_failure();
    const TierClock& tier_clock() const { return clock_; }

    // For the tiering. One thread at a time may compile.
    const ir::Module& module() const { return module_; }
    const EngineOptions& options() const { return options_; }
    ir::Coverage coverage(uint32_t unit) { return interpreter_.coverage(unit); }
    // Fills in the batch's object, and installs it. Returns a message if that fails.
    std::optional<std::string> compile(CompiledBatch& batch);
    bool install_from_cache(const CompiledBatch& batch);
    // As those of Interpreter.
    bool stitch(uint32_t unit, const std::function<bool(const Step&)>& is_wanted);
    bool has_new_hot_blocks(uint32_t unit) const { return interpreter_.has_new_hot_blocks(unit); }

private:
    std::unique_ptr<Tiering> make_tiering(size_t jobs);
    std::string note_failure(std::string message);
    std::vector<std::string> entry_names(const CompiledBatch& batch) const;
    void install(const CompiledBatch& batch, std::span<const UnitEntry> entries, Clock::time_point start,
                 Compilation::Source source);

    const ir::Module& module_;
    EngineOptions options_;
    TierClock clock_;
    std::unique_ptr<Tiering> tiering_;
    Interpreter interpreter_;
    std::unique_ptr<Compiler> compiler_;
    std::mutex mutex_;
    std::vector<Compilation> compilations_;
    std::string last_failure_;
};

}  // namespace jitawk
