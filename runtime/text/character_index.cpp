#include "runtime/text/character_index.h"

#include <algorithm>

#include "runtime/text/encoding.h"

namespace jitawk {

CharacterIndex::Entry& CharacterIndex::entry_for(std::string_view text, bool is_unchanged) {
    const Entry* prefix = nullptr;
    for (Entry& entry : entries_) {
        if (entry.text.data() != text.data()) continue;
        if (!is_unchanged) {
            entry.text = {};
        } else if (entry.text.size() == text.size()) {
            return entry;
        } else if (entry.text.size() < text.size() && !is_continuation(text[entry.text.size()]) &&
                   (prefix == nullptr || prefix->length < entry.length)) {
            prefix = &entry;
        }
    }
    // A text that was appended to in place is counted only from where it ended.
    const size_t length = prefix != nullptr ? prefix->length + count_characters(text.substr(prefix->text.size()))
                                            : count_characters(text);
    return entries_[next_victim_++ % entries_.size()] = {text, length};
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
