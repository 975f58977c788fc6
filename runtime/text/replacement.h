// The run-time escape layer: what backslashes and & mean to sub(), gsub() and gensub().
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "runtime/support/bounds.h"
#include "runtime/support/buffer.h"

namespace jitawk {

// At each position the first rule that fits applies. Elsewhere & is the match, and a backslash stays.
struct SubRule {
    enum Effect : uint8_t {
        kText,
        kTextThenMatch,
        kTextIfRunEndsInAmpersand,  // Applies only within backslashes that lead up to an &.
        kGroupOrNextCharacter,
    };
    std::string_view seen;
    std::string_view text;
    Effect effect = kText;
};

struct SubRules {
    std::string_view name;
    std::array<SubRule, 4> rules;
};

inline constexpr SubRule kLiteralAmpersand{R"(\&)", "&"};
inline constexpr SubRule kBackslashThenMatch{R"(\\&)", R"(\)", SubRule::kTextThenMatch};
inline constexpr SubRule kBackslashThenAmpersand{R"(\\\&)", R"(\&)"};

inline constexpr std::array<SubRules, 6> kSubRules{{
    {"gawk", {kBackslashThenAmpersand, {R"(\\\\)", R"(\\)"}, kBackslashThenMatch, kLiteralAmpersand}},
    {"gawk3", {kBackslashThenAmpersand, kBackslashThenMatch, kLiteralAmpersand}},
    {"posix", {kLiteralAmpersand, {R"(\\)", R"(\)"}}},
    {"historical", {kLiteralAmpersand}},
    {"mawk", {kLiteralAmpersand, {R"(\\)", R"(\)", SubRule::kTextIfRunEndsInAmpersand}}},
    {"bwk", {kBackslashThenAmpersand, kBackslashThenMatch, {R"(\\)", R"(\\)"}, kLiteralAmpersand}},
}};

inline constexpr SubRules kGensubRules{"gensub", {SubRule{R"(\)", "", SubRule::kGroupOrNextCharacter}}};

// A replacement string, parsed once and reused for as long as its text stays the same.
class Replacement {
public:
    static constexpr int kNoGroup = -1;

    // Literal text, then a group of the match; group 0 is all of it.
    struct Piece {
        std::string_view literal;  // Padded.
        int group;
    };

    void update(std::string_view text, const SubRules& rules) {
        if (rules_ != &rules || text != source_.view()) parse(text, rules);
    }

    void update_padded(std::string_view text, const SubRules& rules) {
        if (rules_ != &rules || text.size() != source_.size() || !begin_alike(text.data(), source_.data(), text.size()))
            parse(text, rules);
    }

    // Whether it is plain text, or plain text around the match. Only then can these be used, which set
    // `result` to padded text with one match replaced, or with all that are listed.
    bool is_simple() const { return is_simple_; }
    void replace_one(std::string_view text, size_t begin, size_t end, Buffer& result) const;
    void replace_all(std::string_view text, const Bounds& matches, Buffer& result) const;

    std::span<const Piece> pieces() const { return pieces_; }
    bool uses_groups() const { return uses_groups_; }

private:
    void parse(std::string_view text, const SubRules& rules);
    size_t apply(const SubRule& rule, std::string_view rest);
    void end_piece(int group);
    void simplify();

    Buffer source_;
    const SubRules* rules_ = nullptr;
    Buffer literals_;
    size_t piece_start_ = 0;
    std::vector<Piece> pieces_;
    bool uses_groups_ = false;
    bool is_simple_ = false;
    bool keeps_match_ = false;
    std::string_view prefix_;
    std::string_view suffix_;
};

// What a replacement generates, with <match> for the matched text and <1> for a group.
std::string describe_replacement(std::string_view text, const SubRules& rules);

}  // namespace jitawk
