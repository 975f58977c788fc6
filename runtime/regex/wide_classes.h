// Sorts the characters outside ASCII into classes that a regex cannot tell apart.
// A character is put to the regex's sets once, and then costs two table lookups.
#pragma once

#include <map>

#include "runtime/regex/syntax.h"

namespace jitawk {

// decode() for UTF-8 that does not begin with ASCII, with the usual sizes in line. `text` must be padded.
inline Character decode_wide(std::string_view text) {
    const auto bytes = load<uint32_t>(text.data());
    if ((bytes & 0xc0e0) == 0x80c0 && (bytes & 0x1e) != 0 && text.size() >= 2)
        return {(bytes & 0x1f) << 6 | (bytes >> 8 & 0x3f), 2};
    if ((bytes & 0xc0c0f0) == 0x8080e0 && text.size() >= 3) {
        const char32_t code = (bytes & 0xf) << 12 | (bytes >> 2 & 0xfc0) | (bytes >> 16 & 0x3f);
        if (code >= 0x800 && is_code_point(code)) return {code, 3};
    }
    return decode_multibyte(text);
}

class WideClasses {
public:
    explicit WideClasses(const RegexTree& tree) : tree_(tree) {}

    // Classes are numbered from zero, as they are met.
    uint32_t class_of(char32_t code) {
        const size_t page = code / kPageSize;
        const uint32_t known = page < pages_.size() ? classes_[pages_[page] + code % kPageSize] : kUnknown;
        return known != kUnknown ? known : learn(code);
    }
    bool is_in_set(char32_t code, uint32_t set) {
        const uint32_t number = class_of(code);
        return memberships_[number][set] != 0;
    }

private:
    static constexpr size_t kPageSize = 128;
    static constexpr uint32_t kUnknown = ~uint32_t{0};

    [[gnu::cold]] uint32_t learn(char32_t code);

    const RegexTree& tree_;
    std::vector<uint32_t> pages_;  // Offsets in classes_, whose first page stays unknown.
    std::vector<uint32_t> classes_;
    std::map<std::string, uint32_t> numbers_;
    std::vector<const char*> memberships_;  // A byte for each set.
};

}  // namespace jitawk
