// Goes through records that are still to come, for the code that works out their keys: see codegen/analysis/scouting.h.
//
// It only reads. So it takes records whose ends are known, and fields that are in the FieldIndex.
#pragma once

#include "runtime/io/field_index.h"
#include "runtime/value/value.h"

namespace jitawk {

// The hashes of the keys that one lookup is likely to be given.
class LookAhead {
public:
    // A smaller table fits a core's own cache, so it does not pay to work each key out twice.
    static constexpr size_t kSmallestTable = 32768;

    void add(uint32_t hash) { hashes_[count_++ % hashes_.size()] = hash; }
    std::span<const uint32_t> take() { return {hashes_.data(), std::min(std::exchange(count_, 0), hashes_.size())}; }

private:
    size_t count_ = 0;
    std::array<uint32_t, 1024> hashes_;
};

class Scout {
public:
    // Called before each record is taken.
    bool is_due() {
        if (--pause_ >= 0) [[likely]]
            return false;
        pause_ = FieldIndex::kMostRecords;
        return true;
    }
    // `index` is null if no field is wanted. False if there is nothing to go through yet.
    bool begin(const RecordWindow& window, const FieldIndex* index);
    bool next() {
        if (window_.is_empty() || steps_left_ <= 0) return false;
        if (index_ != nullptr) fields_ = index_->next_fields(window_);
        record_ = window_.take();
        ++pause_;
        return true;
    }
    // Counts a round of a loop, since one that starts from guesses may never end.
    bool may_go_on() { return --steps_left_ > -kMostSteps; }

    // One for the record that the rules will take next.
    int64_t distance() const { return pause_ + 1; }
    size_t field_count() const { return fields_.count; }
    Text field(int64_t number) const {
        const auto position = static_cast<size_t>(number - 1);
        if (position >= fields_.count) return number == 0 ? Text::view_of(record_, Kind::Input) : Text::empty();
        const uint32_t* bounds = fields_.bounds + 2 * position;
        return Text::view_of({window_.data + bounds[0], bounds[1] - bounds[0]}, Kind::Input);
    }

private:
    // What is prefetched must stay in the cache until it is used.
    static constexpr int64_t kMostSteps = 384;

    int64_t pause_ = 0;  // How many records the rules take before it is due again.
    int64_t steps_left_ = 0;
    int64_t failures_ = 0;
    RecordWindow window_;
    const FieldIndex* index_ = nullptr;
    FieldIndex::Fields fields_{};
    std::string_view record_;
};

}  // namespace jitawk
