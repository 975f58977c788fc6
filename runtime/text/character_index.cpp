#include "runtime/text/character_index.h"

#include <algorithm>

#include "runtime/text/encoding.h"

namespace jitawk {

CharacterIndex::Entry& CharacterIndex::entry_for(std::string_view text, bool is_unchanged) {
    auto* entry = std::ranges::find(entries_, text.data(), [](const Entry& known) { return known.text.data(); });
    if (entry == entries_.end()) {
        entry = &entries_[next_victim_++ % entries_.size()];
    } else if (is_unchanged && entry->text.size() == text.size()) {
        return *entry;
    } else if (is_unchanged && entry->text.size() < text.size() && !is_continuation(text[entry->text.size()])) {
        // The text was appended to in place.
        entry->length += count_characters(text.substr(entry->text.size()));
        entry->text = text;
        return *entry;
    }
    return *entry = {text, count_characters(text)};
}

size_t CharacterIndex::offset(std::string_view text, bool is_unchanged, size_t count) {
    Entry& entry = entry_for(text, is_unchanged);
    if (count >= entry.length) return text.size();
    if (entry.length == text.size()) return count;
    if (count < entry.last_count / 2) entry.last_count = entry.last_offset = 0;
    for (; entry.last_count > count; --entry.last_count) {
        entry.last_offset -= decode_last(text.substr(0, entry.last_offset), Encoding::Utf8).size;
    }
    entry.last_offset += skip_characters(text.substr(entry.last_offset), count - entry.last_count);
    entry.last_count = count;
    return entry.last_offset;
}

}  // namespace jitawk
