#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/text/encoding.h"

namespace jitawk {

// Remembers the length of the UTF-8 texts that were measured lately, and the last position asked of each, so that a
// loop over substr(s, i, 1) and length(s) is linear.
//
// The table grows once the texts that it had to measure again outweigh it, so many long texts can be used in turn.
//
// Texts are known by address. The caller says through `is_unchanged` whether the bytes are still
// those that were there at its last call.
class CharacterIndex {
public:
    size_t length(std::string_view text, bool is_unchanged) { return entry_for(text, is_unchanged).length; }
    // The offset after `count` characters, or the size.
    size_t offset(std::string_view text, bool is_unchanged, size_t count);
    // The character after `count` others, if the text is unchanged and was the last one asked about, and that is at
    // or just after the last position. Otherwise empty.
    std::string_view step(std::string_view text, size_t count) {
        if (last_ == nullptr || !describes(*last_, text) || count - last_->last_count > 1 || count >= last_->length)
            return {};
        Entry& entry = *last_;
        if (std::exchange(entry.last_count, count) != count)
            entry.last_offset += decode(text.substr(entry.last_offset), Encoding::Utf8).size;
        const std::string_view rest = text.substr(entry.last_offset);
        return rest.substr(0, decode(rest, Encoding::Utf8).size);
    }
    void forget_all() { ++era_; }

private:
    static constexpr size_t kMilestone = 64;
    static constexpr unsigned kMostSetBits = 15;
    static constexpr size_t kWays = 4;

    struct Entry {
        std::string_view text;
        uint64_t era = 0;
        size_t length = 0;
        size_t last_count = 0;
        size_t last_offset = 0;
        std::vector<size_t> milestones = {};  // The offset of every kMilestone-th character, as far as has been needed.
    };

    bool describes(const Entry& entry, std::string_view text) const {
        return entry.text.data() == text.data() && entry.text.size() == text.size() && entry.era == era_;
    }
    Entry& entry_for(std::string_view text, bool is_unchanged) {
        return is_unchanged && last_ != nullptr && describes(*last_, text) ? *last_
                                                                           : *(last_ = &look_up(text, is_unchanged));
    }
    Entry& look_up(std::string_view text, bool is_unchanged);
    std::array<Entry, kWays>& set_for(std::string_view text);

    std::vector<std::array<Entry, kWays>> sets_;  // Chosen by address; made at first need.
    Entry* last_ = nullptr;
    uint64_t era_ = 1;
    size_t next_victim_ = 0;
    unsigned set_bits_ = 6;
    size_t lost_bytes_ = 0;  // Measured again for want of room, since the table last grew.
};

}  // namespace jitawk
