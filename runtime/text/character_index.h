#pragma once

#include <array>
#include <string_view>
#include <vector>

namespace jitawk {

// Remembers the length of a few long UTF-8 texts, and the last position asked of each, so that a
// loop over substr(s, i, 1) and length(s) is linear.
//
// Texts are known by address. The caller says through `is_unchanged` whether the bytes are still
// those that were there at its last call.
class CharacterIndex {
public:
    size_t length(std::string_view text, bool is_unchanged) { return entry_for(text, is_unchanged).length; }
    // The offset after `count` characters, or the size.
    size_t offset(std::string_view text, bool is_unchanged, size_t count);
    void forget_all() {
        for (Entry& entry : entries_) entry.text = {};
    }

private:
    static constexpr size_t kMilestone = 64;

    struct Entry {
        std::string_view text;
        size_t length = 0;
        size_t last_count = 0;
        size_t last_offset = 0;
        std::vector<size_t> milestones = {};  // The offset of every kMilestone-th character, as far as has been needed.
    };

    Entry& entry_for(std::string_view text, bool is_unchanged);

    std::array<Entry, 16> entries_{};
    size_t next_victim_ = 0;
};

}  // namespace jitawk
