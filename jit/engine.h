// Decides what is interpreted and what is compiled, and when.
#pragma once

#include <chrono>
#include <condition_variable>

#include "jit/compiler.h"
#include "jit/interpreter.h"
#include "runtime/support/thread.h"

namespace jitawk {

struct EngineOptions {
    enum class Mode : uint8_t {
        Auto,    // Interprets, and compiles what turns out hot on another thread.
        Jit,     // Compiles everything first.
        Interp,  // Never compiles.
        Mixed,   // For tests: compiles and switches at points chosen by `seed`.
    };

    Mode mode = Mode::Auto;
    uint64_t seed = 0;
    CodeOptions code;
};

class Engine : public Executor, private Sampler {
public:
    using Clock = std::chrono::steady_clock;

    struct Compilation {
        std::vector<uint32_t> units;
        Clock::time_point start;
        Clock::time_point end;
    };

    Engine(const ir::Module& module, EngineOptions options, size_t jobs);
    ~Engine() override;

    // Does whatever compiling must precede the run. Returns a message if that fails.
    std::optional<std::string> prepare();

    void call(Context& context, uint32_t unit, Value* frame) override { interpreter_.call(context, unit, frame); }
    void expect_input(uint64_t bytes) override;
    void expect_parallel_work(double multiple) override;

    // Those that have finished.
    std::vector<Compilation> compilations();

private:
    int32_t sample(uint32_t unit) override;
    int32_t sample_at_random(uint32_t unit);
    bool is_worth_compiling(uint32_t unit, uint64_t steps);
    bool competes_for_cpu(uint32_t unit) const;
    void request(uint32_t unit);
    void compile_in_background();
    std::vector<uint32_t> with_callees(uint32_t unit, bool even_unused) const;
    std::optional<std::string> compile(std::vector<uint32_t> units);

    const ir::Module& module_;
    EngineOptions options_;
    size_t jobs_;
    Interpreter interpreter_;
    std::unique_ptr<Compiler> compiler_;

    std::mutex mutex_;
    std::condition_variable has_work_;
    std::vector<uint64_t> steps_;
    std::vector<bool> is_requested_;
    std::deque<uint32_t> requests_;
    std::vector<Compilation> compilations_;
    bool is_closing_ = false;
    std::mutex mixed_mutex_;
    std::optional<Thread> thread_;
};

}  // namespace jitawk
