#include "runtime/text/character_index.h"

#include <algorithm>

#include "runtime/text/encoding.h"

namespace jitawk {

std::array<CharacterIndex::Entry, CharacterIndex::kWays>& CharacterIndex::set_for(std::string_view text) {
    if (lost_bytes_ > 4 * sets_.size() * sizeof sets_.front() && set_bits_ < kMostSetBits) {
        ++set_bits_;
        lost_bytes_ = 0;
        sets_.clear();
    }
    last_ = nullptr;
    sets_.resize(size_t{1} << set_bits_);
    return sets_[reinterpret_cast<uintptr_t>(text.data()) * 0x9e37'79b9'7f4a'7c15 >> (64 - set_bits_)];
}

CharacterIndex::Entry& CharacterIndex::look_up(std::string_view text, bool is_unchanged) {
    std::array<Entry, kWays>& set = set_for(text);
    Entry* prefix = nullptr;
    for (Entry& entry : set) {
        if (entry.text.data() != text.data() && entry.era == era_) continue;
        if (!is_unchanged || entry.era != era_) {
            entry.text = {};
        } else if (entry.text.size() == text.size()) {
            return entry;
        } else if (entry.text.size() < text.size() && !is_continuation(text[entry.text.size()]) &&
                   (prefix == nullptr || prefix->length < entry.length)) {
            prefix = &entry;
        }
    }
    // A text that was appended to in place is counted only from where it ended.
    Entry measured{text, era_};
    if (prefix != nullptr) {
        measured = {
            text, era_, prefix->length, prefix->last_count, prefix->last_offset, std::exchange(prefix->milestones, {})};
    }
    measured.length += count_characters(text.substr(prefix != nullptr ? prefix->text.size() : 0));
    // The shortest text is the cheapest to measure again. Now and then another goes, in case it is dead.
    Entry& victim = ++next_victim_ % 61 == 0
                        ? set[next_victim_ / 61 % kWays]
                        : *std::ranges::min_element(set, {}, [](const Entry& entry) { return entry.text.size(); });
    // A text that is new, or has only grown, is no sign that the table is too small.
    if (is_unchanged && prefix == nullptr && !victim.text.empty()) lost_bytes_ += text.size();
    return victim = std::move(measured);
}

size_t CharacterIndex::offset(std::string_view text, bool is_unchanged, size_t count) {
    Entry& entry = entry_for(text, is_unchanged);
    if (count >= entry.length) return text.size();
    if (entry.length == text.size()) return count;
    if (count + kMilestone - entry.last_count > 2 * kMilestone) {
        std::vector<size_t>& milestones = entry.milestones;
        if (milestones.empty()) milestones.push_back(0);
        while (milestones.size() <= count / kMilestone)
            milestones.push_back(milestones.back() + skip_characters(text.substr(milestones.back()), kMilestone));
        entry.last_count = count / kMilestone * kMilestone;
        entry.last_offset = milestones[count / kMilestone];
    }
    for (; entry.last_count > count; --entry.last_count) {
        entry.last_offset -= decode_last(text.substr(0, entry.last_offset), Encoding::Utf8).size;
    }
    entry.last_offset += skip_characters(text.substr(entry.last_offset), count - entry.last_count);
    entry.last_count = count;
    return entry.last_offset;
}

}  // namespace jitawk
