#pragma once

#include "runtime/parallel/crew.h"
#include "runtime/parallel/dispatch_policy.h"

namespace jitawk {

// Hands the main input to a Crew and takes it back, when the DispatchPolicy says so.
class Dispatcher final : public InputSharer {
public:
    explicit Dispatcher(Context& context);

    void start_file() override { policy_.start_file(!context_.input.file().size); }
    void take_turn() override;
    void take_files() override;

private:
    using MakeSupply = std::function<std::unique_ptr<ChunkSupply>(Cutting, size_t chunk_bytes)>;

    DispatchPolicy::Position position() const;
    const PlanImage& plan() const { return context_.program.image.plans[policy_.plan()]; }
    // Empty if the input suits the plan.
    std::string_view find_hindrance() const;
    // Returns how many bytes the threads took.
    uint64_t work_shift(uint64_t chunks, const MakeSupply& make_supply, std::function<bool(size_t)> wants_restart);
    void note_stop(Stop stop, DispatchPolicy::Yield yield);
    void note_cause(std::string_view cause);

    Context& context_;
    ThreadPool& pool_;
    DispatchPolicy policy_;
    std::vector<std::vector<uint8_t>> combines_;  // By plan, as in Shift.
    std::vector<HeapStock> stocks_;               // By shard. The serial run's variables point into them.
};

}  // namespace jitawk
