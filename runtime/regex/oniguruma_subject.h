#pragma once

#include <algorithm>

#include "runtime/support/scan.h"
#include "runtime/text/encoding.h"

namespace jitawk {

// Oniguruma reads out of bounds on invalid UTF-8. This stands a private-use character in for each
// invalid byte, and translates offsets both ways.
class OnigurumaSubject {
public:
    // `text` must be padded.
    OnigurumaSubject(std::string_view text, Encoding encoding, const Scanner& scanner) : text_(text) {
        if (encoding == Encoding::Bytes || scanner.find_non_ascii(text) == text.size() || is_valid_utf8(text)) return;
        for (size_t offset = 0; offset < text.size();) {
            const Character character = decode(text.substr(offset), encoding);
            if (character.code >= kInvalidByte) invalid_offsets_.push_back(offset);
            repaired_ += encode(stand_in(character.code), encoding);
            offset += character.size;
        }
        text_ = repaired_;
    }
    OnigurumaSubject(const OnigurumaSubject&) = delete;
    OnigurumaSubject& operator=(const OnigurumaSubject&) = delete;

    std::string_view text() const { return text_; }

    size_t from_original(size_t offset) const {
        const auto earlier = std::ranges::lower_bound(invalid_offsets_, offset) - invalid_offsets_.begin();
        return offset + kGrowth * static_cast<size_t>(earlier);
    }
    size_t to_original(size_t offset) const {
        const auto is_earlier = [&](const size_t& invalid) {
            return invalid + kGrowth * static_cast<size_t>(&invalid - invalid_offsets_.data()) < offset;
        };
        const auto earlier = std::ranges::partition_point(invalid_offsets_, is_earlier) - invalid_offsets_.begin();
        return offset - kGrowth * static_cast<size_t>(earlier);
    }

private:
    static constexpr size_t kGrowth = 3;

    static char32_t stand_in(char32_t code) { return code < kInvalidByte ? code : code - 0x100; }

    std::string_view text_;
    std::string repaired_;
    std::vector<size_t> invalid_offsets_;
};

}  // namespace jitawk
