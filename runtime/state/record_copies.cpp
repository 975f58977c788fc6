#include "runtime/state/record_copies.h"

namespace jitawk {

void RecordCopies::forget_all() {
    copies_.clear();
    bytes_ = 0;
}

Text RecordCopies::copy(Text view) {
    if (!record_.holds(view.view())) return heap_.copy(view.view(), view.kind());
    // Most records are copied once at most, so the first copy is not worth noting.
    if (std::exchange(edition_, record_.edition()) != record_.edition()) {
        forget_all();
        return heap_.copy(view.view(), view.kind());
    }
    const std::pair place(view.data(), view.size());
    auto known = copies_.find(place);
    if (known == copies_.end()) {
        // There is room for $0 and all its fields, twice over, but not for every substr() of it.
        if (bytes_ > 4 * record_.size()) forget_all();
        known = copies_.emplace(place, Owned(heap_, heap_.copy(view.view()))).first;
        bytes_ += view.size();
    }
    return Text{heap_.keep(known->second.get())}.with_kind(view.kind());
}

}  // namespace jitawk
