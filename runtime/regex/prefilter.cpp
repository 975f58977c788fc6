#include "runtime/regex/prefilter.h"

#include <algorithm>

#include "runtime/regex/analysis.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

using ItemSpan = std::span<const RegexNode* const>;

// The share of offsets below which a better fingerprint would save little.
constexpr double kRareEnough = 0.0002;

void separate_alternatives(const RegexTree& tree, ItemSpan items, const ClassScanner& scanner,
                           Fingerprint& fingerprint) {
    constexpr size_t kMostAlternatives = 64;
    const ItemSpan early = items.first(std::min(items.size(), fingerprint.size() + 1));
    const auto choice = std::ranges::find(early, Type::Alternatives, &RegexNode::type);
    if (choice == early.end() || (*choice)->children.size() > kMostAlternatives) return;
    Items chosen(items.begin(), items.end());
    std::vector<std::vector<ByteClass>> alternatives;
    for (const RegexNode& child : (*choice)->children) {
        chosen[static_cast<size_t>(choice - early.begin())] = &child;
        alternatives.push_back(leading_bytes(tree, chosen));
        if (alternatives.back().size() < fingerprint.size()) return;
    }
    fingerprint.separate(std::move(alternatives), scanner);
}

std::optional<Fingerprint> fingerprint_of(const RegexTree& tree, ItemSpan items, const ClassScanner& scanner) {
    std::vector<ByteClass> positions = leading_bytes(tree, items);
    if (positions.empty()) return std::nullopt;
    Fingerprint fingerprint(std::move(positions), scanner);
    if (fingerprint.frequency() > kRareEnough) separate_alternatives(tree, items, scanner, fingerprint);
    return fingerprint;
}

// Whether a fingerprint that covers this item stays sharp after it.
bool has_one_size(const RegexTree& tree, const RegexNode& item) {
    return item.type == Type::Assert ||
           (item.type == Type::Set && (is_narrow(tree, item.index) || !wide_literal(tree, item.index).empty()));
}

// A lead-in costs a walk back and more attempts, so a later fingerprint must be much rarer.
void look_inside(const RegexTree& tree, const Items& items, const ClassScanner& scanner, Prefilter& prefilter) {
    size_t tries_left = 8;
    size_t chosen = 0;
    for (size_t index = 1; index < items.size() && tries_left > 0; ++index) {
        const double frequency = prefilter.fingerprint ? prefilter.fingerprint->frequency() : 1;
        if (frequency < kRareEnough) break;
        if (has_one_size(tree, *items[index - 1])) continue;
        --tries_left;
        std::optional<Fingerprint> later = fingerprint_of(tree, std::span(items).subspan(index), scanner);
        if (!later || later->frequency() > frequency / 4) continue;
        prefilter.fingerprint = std::move(later);
        chosen = index;
    }
    for (const RegexNode* item : std::span(items).first(chosen)) {
        prefilter.longest_lead_in += longest_match(tree, *item);
        prefilter.lead_in_bytes |= inner_bytes(tree, *item);
    }
    if (chosen > 0) prefilter.first_bytes = edge_bytes(tree, tree.root, Side::Start);
}

// A repeat at either end of the regex needs only its fewest rounds for there to be a match.
std::optional<Fingerprint> proof_of(const RegexTree& tree, ItemSpan items, const ClassScanner& scanner) {
    const auto is_optional = [](const RegexNode* item) { return item->type == Type::Repeat && item->least == 0; };
    while (!items.empty() && is_optional(items.front())) items = items.subspan(1);
    while (!items.empty() && is_optional(items.back())) items = items.first(items.size() - 1);
    std::vector<ByteClass> positions;
    for (const RegexNode* item : items) {
        const bool is_cut = item->type == Type::Repeat && (item == items.front() || item == items.back());
        for (size_t round = 0; round < (is_cut ? item->least : 1); ++round) {
            if (!add_positions(tree, is_cut ? item->children.front() : *item, positions) ||
                positions.size() > kLongestSequence)
                return std::nullopt;
        }
    }
    if (positions.empty()) return std::nullopt;
    return Fingerprint(std::move(positions), scanner);
}

}  // namespace

Prefilter make_prefilter(const RegexTree& tree, const ClassScanner& scanner, bool looks_inside) {
    Prefilter prefilter;
    if (tree.root.may_be_empty) return prefilter;
    const Items items = list_items(tree.root);
    prefilter.fingerprint = fingerprint_of(tree, items, scanner);
    if (!looks_inside) return prefilter;
    look_inside(tree, items, scanner, prefilter);
    prefilter.proof = proof_of(tree, items, scanner);
    const RegexNode& first = *items.front();
    if (first.type == Type::Repeat && first.most == RegexNode::kUnbounded && first.children.front().type == Type::Set)
        prefilter.leading_run_exits = ~tree.single_bytes[first.children.front().index];
    return prefilter;
}

}  // namespace jitawk
