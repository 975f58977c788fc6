#include "runtime/regex/character_set.h"

#include <algorithm>

#include "runtime/support/strings.h"
#include "runtime/text/letters.h"

namespace jitawk {

bool CharacterSet::add_class(std::string_view name) {
    if (name == "digit") {
        add('0', '9');
        return true;
    }
    const wctype_t type = encoding_ == Encoding::Utf8 ? utf8_letters().find_class(std::string(name))
                                                      : std::wctype(std::string(name).c_str());
    if (type != 0) classes_.push_back(type);
    return type != 0;
}

void CharacterSet::add_all(const CharacterSet& other) {
    ranges_.insert(ranges_.end(), other.ranges_.begin(), other.ranges_.end());
    classes_.insert(classes_.end(), other.classes_.begin(), other.classes_.end());
}

bool CharacterSet::lists(char32_t code) const {
    if (std::ranges::any_of(ranges_, [=](Range range) { return code >= range.first && code <= range.last; }))
        return true;
    return std::ranges::any_of(classes_,
                               [&](wctype_t type) { return std::iswctype(to_wide(code, encoding_), type) != 0; });
}

bool CharacterSet::contains(char32_t code) const {
    if (code >= kInvalidByte) return !is_negated_ && lists(code);
    const char32_t upper = ignores_case_ ? to_upper(code, encoding_) : code;
    const bool is_listed = lists(code) || (ignores_case_ && (lists(upper) || lists(to_lower(upper, encoding_))));
    return is_listed != is_negated_;
}

ByteClass CharacterSet::single_bytes() const {
    const bool is_utf8 = encoding_ == Encoding::Utf8;
    if (is_single() && first_member() < 0x80) return ByteClass::of(static_cast<char>(first_member()));
    ByteClass listed;
    if (depends_on_locale() && !has_plain_letters(encoding_)) {
        for (char32_t code = 0; code < (is_utf8 ? 0x80 : 0x100); ++code) {
            if (contains(code)) listed.add(static_cast<uint8_t>(code));
        }
        return listed;
    }
    for (const Range range : ranges_)
        listed |= ByteClass::of_range(range.first, std::min<char32_t>(range.last, is_utf8 ? 0x7f : 0xff));
    for (const wctype_t type : classes_) {
        for (uint8_t code = 0; code < 0x80; ++code) {
            if (std::iswctype(code, type) != 0) listed.add(code);
        }
    }
    for (char lower = 'a'; ignores_case_ && lower <= 'z'; ++lower) {
        if (!listed.contains(lower) && !listed.contains(ascii_upper(lower))) continue;
        listed.add(static_cast<uint8_t>(lower));
        listed.add(static_cast<uint8_t>(ascii_upper(lower)));
    }
    return is_negated_ ? ~listed & (is_utf8 ? kAsciiBytes : kAllBytes) : listed;
}

CharacterSet::Coverage CharacterSet::wide_coverage() const {
    if (encoding_ == Encoding::Bytes) return Coverage::None;
    const bool lists_wide = std::ranges::any_of(ranges_, [](Range range) { return range.last >= 0x80; });
    // The dotless i and the long s have ASCII capitals.
    const bool folds_to_wide = ignores_case_ && (lists('i') || lists('I') || lists('s') || lists('S'));
    if (lists_wide || folds_to_wide || !classes_.empty()) return Coverage::Some;
    return is_negated_ ? Coverage::All : Coverage::None;
}

bool CharacterSet::is_single() const {
    if (is_negated_ || !classes_.empty() || ranges_.size() != 1 || ranges_[0].first != ranges_[0].last) return false;
    const char32_t code = first_member();
    return !ignores_case_ || to_lower(code, encoding_) == to_upper(code, encoding_);
}

}  // namespace jitawk
