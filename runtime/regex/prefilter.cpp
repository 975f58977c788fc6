#include "runtime/regex/prefilter.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using ByteSet = std::bitset<256>;
using Type = RegexNode::Type;

constexpr size_t kDeepestFingerprint = 16;

// A rough share of logs, tables and prose. Only the order of magnitude matters.
double frequency(uint8_t code) {
    const auto byte = static_cast<char>(code);
    if (byte == ' ') return 0.12;
    if (contains("etaoinsr", byte)) return 0.045;
    if (is_digit(byte) || contains("lhdcum.,/\t", byte)) return 0.02;
    if (is_lower(byte) || contains("-:\"_\n", byte)) return 0.008;
    if (code >= 0xc0) return 0.001;
    return is_ascii(byte) ? 0.002 : 0.0003;
}

double frequency(const ByteRanges& set) {
    double total = 0;
    for (size_t index = 0; index < set.count; ++index) {
        for (int step = 0; step <= set.width[index]; ++step)
            total += frequency(static_cast<uint8_t>(set.low[index] + step));
    }
    return total;
}

using Ranges = std::vector<std::pair<uint8_t, uint8_t>>;

Ranges to_ranges(const ByteSet& set) {
    Ranges ranges;
    for (size_t byte = set._Find_first(); byte < set.size(); byte = set._Find_next(byte)) {
        if (byte == 0 || !set[byte - 1]) ranges.emplace_back(byte, byte);
        ranges.back().second = static_cast<uint8_t>(byte);
    }
    return ranges;
}

// Closes the smallest gaps until the ranges fit, so the result may have extra members.
ByteRanges cover(Ranges ranges) {
    while (ranges.size() > ByteRanges::kCapacity) {
        const auto gap = [&](size_t index) { return ranges[index].first - ranges[index - 1].second; };
        size_t best = 1;
        for (size_t index = 2; index < ranges.size(); ++index) best = gap(index) < gap(best) ? index : best;
        ranges[best - 1].second = ranges[best].second;
        ranges.erase(ranges.begin() + static_cast<ptrdiff_t>(best));
    }
    ByteRanges result;
    for (const auto& [first, last] : ranges) result.add(first, last);
    return result;
}

ByteSet bytes_from(size_t first) { return ~ByteSet() << first; }

Fingerprint rarest_pair(const std::vector<ByteRanges>& positions) {
    std::vector<std::pair<double, uint32_t>> order;
    order.reserve(positions.size());
    for (const ByteRanges& set : positions) order.emplace_back(frequency(set), order.size());
    std::ranges::sort(order);
    const auto [first, second] = std::minmax(order[0].second, order[std::min<size_t>(1, order.size() - 1)].second);
    return {positions[first], positions[second], first, second};
}

double frequency(const Fingerprint& fingerprint) {
    const bool is_one_byte = fingerprint.first_offset == fingerprint.second_offset;
    return frequency(fingerprint.first) * (is_one_byte ? 1 : frequency(fingerprint.second));
}

Fingerprint fingerprint_of(std::string_view literal) {
    std::vector<ByteRanges> positions;
    for (const char byte : literal.substr(0, 4 * kDeepestFingerprint)) {
        positions.emplace_back().add(static_cast<uint8_t>(byte), static_cast<uint8_t>(byte));
    }
    return rarest_pair(positions);
}

// The bytes that a match can have at offset 0, 1, ..., for as long as offsets are certain.
std::vector<ByteRanges> leading_positions(Nfa& nfa) {
    const std::vector<CharacterSet>& sets = nfa.tree().sets;
    std::vector<ByteRanges> positions;
    std::vector<uint32_t> frontier{nfa.start()};
    for (bool is_certain = true; is_certain && positions.size() < kDeepestFingerprint;) {
        std::vector<uint32_t> reached;
        nfa.begin_closure();
        for (const uint32_t node : std::exchange(frontier, {})) nfa.follow(node, std::nullopt, reached);
        if (std::ranges::count(reached, Nfa::kAccept) > 0) break;
        std::vector<bool> is_used(sets.size());
        ByteSet bytes;
        for (const uint32_t node : reached) {
            frontier.push_back(nfa.node(node).next);
            const uint32_t set = nfa.node(node).other;
            if (is_used[set]) continue;
            is_used[set] = true;
            bytes |= sets[set].single_bytes();
            is_certain &= sets[set].wide_coverage() == CharacterSet::Coverage::None;
        }
        positions.push_back(cover(to_ranges(is_certain ? bytes : bytes | bytes_from(0x80))));
    }
    return positions;
}

// Collects the runs of fixed characters that every match contains.
class LiteralCollector {
public:
    explicit LiteralCollector(const RegexTree& tree) : tree_(tree) { visit(tree.root); }

    bool is_whole_regex() const { return runs_.size() == 1; }
    const std::string& longest() const { return *std::ranges::max_element(runs_, {}, &std::string::size); }

private:
    void visit(const RegexNode& node) {
        if (node.type == Type::Sequence || node.type == Type::Group) {
            for (const RegexNode& child : node.children) visit(child);
        } else if (node.type == Type::Set && tree_.sets[node.index].is_single() &&
                   tree_.sets[node.index].first_member() < kInvalidByte) {
            runs_.back() += encode(tree_.sets[node.index].first_member(), tree_.flags.encoding);
        } else {
            runs_.emplace_back();
        }
    }

    const RegexTree& tree_;
    std::vector<std::string> runs_{1};
};

void find_run(const RegexTree& tree, Prefilter& prefilter) {
    const RegexNode& root = tree.root;
    if (root.type != Type::Repeat || root.least != 1 || root.most != RegexNode::kUnbounded) return;
    if (root.children.front().type != Type::Set) return;
    const CharacterSet& set = tree.sets[root.children.front().index];
    if (set.wide_coverage() == CharacterSet::Coverage::Some) return;
    prefilter.run_needs_valid_text = set.wide_coverage() == CharacterSet::Coverage::All;
    const Ranges ranges =
        to_ranges(set.single_bytes() | (prefilter.run_needs_valid_text ? bytes_from(0x80) : ByteSet()));
    if (ranges.size() <= ByteRanges::kCapacity) prefilter.run = cover(ranges);
}

}  // namespace

LiteralSearch::LiteralSearch(std::string literal)
    : literal_(std::move(literal)), fingerprint_(fingerprint_of(literal_)) {}

size_t LiteralSearch::find(const Scanner& scanner, std::string_view text, size_t from) const {
    // Repetitive text can fit the fingerprint everywhere; memmem() stays linear there.
    for (size_t wasted = 0, position = from; wasted <= 256 + position - from;
         wasted += 8 + literal_.size(), ++position) {
        position += scanner.find_fingerprint(text.substr(position), fingerprint_);
        if (text.size() - position < literal_.size()) return std::string_view::npos;
        if (std::memcmp(&text[position], literal_.data(), literal_.size()) == 0) return position;
    }
    const void* found = memmem(text.data() + from, text.size() - from, literal_.data(), literal_.size());
    return found == nullptr ? std::string_view::npos
                            : static_cast<size_t>(static_cast<const char*>(found) - text.data());
}

Prefilter make_prefilter(Nfa& nfa) {
    Prefilter prefilter;
    const LiteralCollector collector(nfa.tree());
    const std::string& literal = collector.longest();
    prefilter.is_literal = collector.is_whole_regex() && !literal.empty();
    if (prefilter.is_literal) {
        prefilter.literal.emplace(literal);
        return prefilter;
    }
    find_run(nfa.tree(), prefilter);
    double candidates = 1;
    if (const std::vector<ByteRanges> positions = leading_positions(nfa); !positions.empty()) {
        prefilter.fingerprint = rarest_pair(positions);
        candidates = frequency(*prefilter.fingerprint);
    }
    prefilter.is_selective = candidates < 0.03;
    if (!literal.empty() && candidates > 0.001 && frequency(fingerprint_of(literal)) < candidates / 4) {
        prefilter.literal.emplace(literal);
    }
    return prefilter;
}

bool is_anchored(const RegexNode& node) {
    switch (node.type) {
    case Type::Assert: return node.assertion == Assertion::TextStart;
    case Type::Alternatives: return std::ranges::all_of(node.children, is_anchored);
    case Type::Sequence:
    case Type::Group: return !node.children.empty() && is_anchored(node.children.front());
    default: return false;
    }
}

}  // namespace jitawk
