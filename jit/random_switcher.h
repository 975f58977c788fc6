#pragma once

#include <mutex>

#include "jit/engine.h"

namespace jitawk {

// For tests, through --switch-seed: stitches and compiles units, moves to them and hands back at points that the seed
// chooses.
class RandomSwitcher final : public Tiering {
public:
    RandomSwitcher(Engine& engine, uint64_t seed) : engine_(engine), state_(seed) {}

    int32_t sample(uint32_t unit) override;

private:
    uint64_t draw(uint64_t range);
    ir::Region draw_region(uint32_t unit);
    void stitch(uint32_t unit);

    Engine& engine_;
    std::mutex mutex_;
    uint64_t state_;
    bool has_begun_ = false;
    std::unordered_map<uint32_t, unsigned> times_compiled_;
    std::unordered_map<uint32_t, unsigned> times_stitched_;
};

}  // namespace jitawk
