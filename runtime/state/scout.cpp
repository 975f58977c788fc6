#include "runtime/state/scout.h"

namespace jitawk {

// A few records between two stretches of the index are split alone. If many are, the input does not suit the index.
bool Scout::begin(const RecordWindow& window, const FieldIndex* index) {
    constexpr int64_t kPatience = 8;
    if (index != nullptr ? !window.has_indexed_fields() : window.is_empty()) {
        if (++failures_ < kPatience) pause_ = 0;
        return false;
    }
    checks::took(Optimisation::Prefetch);
    window_ = window;
    window_.last = index != nullptr ? std::min(window.indexed_end, window.last)
                                    : window.next + std::min(window.size(), FieldIndex::kMostRecords);
    index_ = index;
    fields_ = {};
    pause_ = -1;
    failures_ = 0;
    steps_left_ = kMostSteps;
    return true;
}

}  // namespace jitawk
