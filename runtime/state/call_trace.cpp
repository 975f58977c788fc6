#include "runtime/state/call_trace.h"

#include <span>

namespace jitawk {

void CallTrace::grow() {
    const size_t depth = stack_.size();
    stack_.resize(2 * depth + 16);
    top_ = &stack_[depth];
}

std::vector<CallTrace::Call> CallTrace::list_calls(uint32_t place) const {
    const CallImage& image = image_.calls;
    std::vector<Call> calls;
    const Call* top = top_;
    for (const CallImage::Unit* unit = image.function_at(place); unit != nullptr;) {
        const uint32_t circle = unit->circle;
        const bool is_stacked = top != stack_.data() && image.units[CallImage::callee_of(top[-1])].circle == circle;
        const Call call = is_stacked ? *--top : entries_[circle];
        if (CallImage::place_of(call) == 0) break;
        unit = image.function_at(CallImage::place_of(call));
        if (shows_recursion_ || unit == nullptr || unit->circle != circle) calls.push_back(call);
    }
    return calls;
}

std::string CallTrace::describe(uint32_t place) const {
    constexpr size_t kShownAtEachEnd = 20;
    const std::vector<Call> calls = list_calls(place);
    std::vector<std::span<const Call>> runs;
    for (const Call& call : calls) {
        if (runs.empty() || runs.back().front() != call) runs.emplace_back(&call, 0);
        runs.back() = {runs.back().data(), runs.back().size() + 1};
    }
    std::string text;
    for (size_t index = 0; index < runs.size(); ++index) {
        if (index == kShownAtEachEnd && runs.size() > 2 * kShownAtEachEnd + 1) {
            index = runs.size() - kShownAtEachEnd;
            text += concat("\n    (", runs[index].data() - runs[kShownAtEachEnd].data(), " more calls)");
        }
        const std::span<const Call> run = runs[index];
        text += concat("\n    in ", image_.calls.units[CallImage::callee_of(run.front())].function, ", called at ",
                       image_.locate(CallImage::place_of(run.front())),
                       run.size() > 1 ? concat(" (", run.size(), " times)") : "");
    }
    return text;
}

}  // namespace jitawk
