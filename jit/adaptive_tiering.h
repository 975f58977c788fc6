// The default engine. Once the run is hot it looks in the cache, and stitches what that lacks. It gathers what the
// policy needs, and compiles what that chooses on another thread.
#pragma once

#include <condition_variable>

#include "jit/engine.h"
#include "jit/policy.h"
#include "runtime/support/thread.h"

namespace jitawk {

class AdaptiveTiering final : public Tiering {
public:
    AdaptiveTiering(Engine& engine, size_t jobs) : engine_(engine), jobs_(jobs) {}
    ~AdaptiveTiering() override;

    int32_t sample(uint32_t unit) override;
    void note_progress(uint64_t bytes, uint64_t total) override;
    void finish() override;

private:
    struct Stitching {
        uint64_t steps = 0;  // Since the last time.
        unsigned times = 0;
    };

    double elapsed() const { return std::chrono::duration<double>(Engine::Clock::now() - start_).count(); }
    void become_hot();
    void consider_stitching(uint32_t unit);
    void note_compiled(const CompiledBatch& batch);
    ir::Coverage coverage(uint32_t unit);
    ir::Region region_to_compile(uint32_t unit);
    bool has_idle_cpu() const;
    void consider(double now);
    void add_small_callees(std::vector<ir::Region>& regions);
    void request(CompiledBatch batch);
    void compile_in_background();

    Engine& engine_;
    size_t jobs_;
    Engine::Clock::time_point start_ = Engine::Clock::now();
    std::atomic<double> input_left_ = 0;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<Policy::History> records_;  // By unit, from the first sample on.
    std::vector<Stitching> stitchings_;     // Likewise.
    uint64_t steps_ = 0;
    double first_sample_at_ = 0;
    double last_sample_at_ = 0;
    double next_decision_at_ = 0;
    bool is_hot_ = false;
    bool are_workers_busy_ = false;
    Policy policy_;
    std::optional<CodeCache> cache_;
    std::optional<CompiledBatch> requested_;  // Until it is installed.
    bool gives_way_ = false;
    std::vector<CompiledBatch> batches_;
    bool is_over_ = false;  // Nothing more is to be compiled.
    std::optional<Thread> thread_;
};

}  // namespace jitawk
