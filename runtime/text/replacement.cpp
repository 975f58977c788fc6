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

// Both sides are padded. Returns the end of the copy.
char* put(char* target, const char* source, size_t size) {
    copy_padded(target, source, size);
    return target + size;
}

char* put(char* target, std::string_view text) { return put(target, text.data(), text.size()); }

// Text of at most eight bytes, kept in a register.
struct ShortText {
    explicit ShortText(std::string_view padded) : bytes(load<uint64_t>(padded.data())), size(padded.size()) {}
    uint64_t bytes;
    size_t size;
};

char* put(char* target, ShortText text) {
    std::memcpy(target, &text.bytes, sizeof text.bytes);
    return target + text.size;
}

template <bool KeepsMatch, typename Affix>
char* put_replaced(char* target, std::string_view text, const Bounds& matches, Affix prefix, Affix suffix) {
    size_t copied = 0;
    const std::span<const uint32_t> offsets = matches.offsets();
    for (size_t index = 0; index < offsets.size(); index += 2) {
        const size_t begin = offsets[index];
        target = put(put(target, text.data() + copied, begin - copied), prefix);
        copied = offsets[index + 1];
        if (KeepsMatch) target = put(put(target, text.data() + begin, copied - begin), suffix);
    }
    return put(target, text.data() + copied, text.size() - copied);
}

}  // namespace

void Replacement::replace_one(std::string_view text, size_t begin, size_t end, Buffer& result) const {
    result.clear();
    char* target = put(result.prepare(text.size() + literals_.size()), text.data(), begin);
    target = put(target, prefix_);
    if (keeps_match_) target = put(put(target, text.data() + begin, end - begin), suffix_);
    result.commit(put(target, text.data() + end, text.size() - end));
}

void Replacement::replace_all(std::string_view text, const Bounds& matches, Buffer& result) const {
    result.clear();
    char* target = result.prepare(text.size() + matches.size() * literals_.size());
    const auto put_all = [&](auto prefix, auto suffix) {
        return keeps_match_ ? put_replaced<true>(target, text, matches, prefix, suffix)
                            : put_replaced<false>(target, text, matches, prefix, suffix);
    };
    const bool is_short = std::max(prefix_.size(), suffix_.size()) <= sizeof(uint64_t);
    result.commit(is_short ? put_all(ShortText(prefix_), ShortText(suffix_)) : put_all(prefix_, suffix_));
}

void Replacement::simplify() {
    keeps_match_ = !pieces_.empty() && pieces_.front().group == 0;
    const size_t plain_pieces = !pieces_.empty() && pieces_.back().group == kNoGroup ? 1 : 0;
    is_simple_ = pieces_.size() == (keeps_match_ ? 1 : 0) + plain_pieces;
    prefix_ = keeps_match_ ? pieces_.front().literal : literals_.view();
    suffix_ = literals_.view().substr(prefix_.size());
}

void Replacement::parse(std::string_view text, const SubRules& rules) {
    source_.assign(text);
    rules_ = &rules;
    pieces_.clear();
    uses_groups_ = false;
    piece_start_ = 0;
    literals_.clear();
    literals_.prepare(text.size() + 1);  // No rule lengthens the text, so the pieces never move.
    while (!text.empty()) {
        // Every rule begins with a backslash.
        const auto plain = std::ranges::find_if(text, [](char byte) { return byte == '\\' || byte == '&'; });
        literals_.append({text.begin(), plain});
        text = {plain, text.end()};
        if (text.empty()) break;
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
    simplify();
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
