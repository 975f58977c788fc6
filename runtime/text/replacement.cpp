#include "runtime/text/replacement.h"

#include <algorithm>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

bool fits(const SubRule& rule, std::string_view rest) {
    if (rule.seen.empty() || !rest.starts_with(rule.seen)) return false;
    if (rule.effect == SubRule::kGroupOrNextCharacter) return rest.size() > rule.seen.size();
    if (rule.effect != SubRule::kTextIfRunEndsInAmpersand) return true;
    const size_t end = rest.find_first_not_of('\\');
    return end != std::string_view::npos && rest[end] == '&';
}

}  // namespace

void Replacement::parse(std::string_view text, const SubRules& rules) {
    source_.assign(text);
    rules_ = &rules;
    pieces_.clear();
    uses_groups_ = false;
    piece_start_ = 0;
    literals_.clear();
    literals_.prepare(text.size() + 1);  // No rule lengthens the text, so the pieces never move.
    while (!text.empty()) {
        const auto* rule = std::ranges::find_if(rules.rules, [&](const SubRule& row) { return fits(row, text); });
        if (rule != rules.rules.end()) {
            text.remove_prefix(apply(*rule, text));
            continue;
        }
        if (text.front() == '&') {
            end_piece(0);
        } else {
            literals_.append(text.front());
        }
        text.remove_prefix(1);
    }
    if (piece_start_ < literals_.size()) end_piece(kNoGroup);
}

// Returns how many bytes the rule takes.
size_t Replacement::apply(const SubRule& rule, std::string_view rest) {
    literals_.append(rule.text);
    if (rule.effect == SubRule::kTextThenMatch) end_piece(0);
    if (rule.effect != SubRule::kGroupOrNextCharacter) return rule.seen.size();
    const char next = rest[rule.seen.size()];
    if (is_digit(next)) {
        end_piece(next - '0');
    } else {
        literals_.append(next);
    }
    return rule.seen.size() + 1;
}

void Replacement::end_piece(int group) {
    pieces_.push_back({literals_.view().substr(piece_start_), group});
    piece_start_ = literals_.size();
    uses_groups_ |= group > 0;
}

std::string describe_replacement(std::string_view text, const SubRules& rules) {
    Replacement replacement;
    replacement.update(text, rules);
    std::string description;
    for (const Replacement::Piece& piece : replacement.pieces()) {
        description += piece.literal;
        if (piece.group >= 0) description += piece.group == 0 ? "<match>" : concat('<', piece.group, '>');
    }
    return description;
}

}  // namespace jitawk
