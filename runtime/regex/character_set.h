#pragma once

#include <compare>
#include <cwctype>
#include <vector>

#include "runtime/support/byte_class.h"
#include "runtime/text/encoding.h"

namespace jitawk {

// What one position of a regex accepts: a character, a dot or a bracket expression.
// A byte that is invalid in the locale matches only where the regex names it, as in gawk.
class CharacterSet {
public:
    struct Range {
        char32_t first;
        char32_t last;
        auto operator<=>(const Range&) const = default;
    };
    enum class Coverage : uint8_t { None, Some, All };

    CharacterSet(Encoding encoding, bool ignores_case) : encoding_(encoding), ignores_case_(ignores_case) {}

    void add(char32_t first, char32_t last) { ranges_.push_back({first, last}); }
    // A name such as "alpha". Returns false if there is no such class.
    bool add_class(std::string_view name);
    void negate() { is_negated_ = true; }
    bool is_negated() const { return is_negated_; }
    // Neither set may be negated.
    void add_all(const CharacterSet& other);

    bool contains(char32_t code) const;
    // The members that are one byte long.
    ByteClass single_bytes() const;
    // How many of the valid characters longer than a byte are members.
    Coverage wide_coverage() const;
    bool depends_on_locale() const { return ignores_case_ || !classes_.empty(); }
    // Whether there is exactly one member, which is then first_member().
    bool is_single() const;
    char32_t first_member() const { return ranges_.front().first; }

    auto operator<=>(const CharacterSet&) const = default;

private:
    bool lists(char32_t code) const;

    std::vector<Range> ranges_;
    std::vector<wctype_t> classes_;
    bool is_negated_ = false;
    Encoding encoding_;
    bool ignores_case_;
};

}  // namespace jitawk
