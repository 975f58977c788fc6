#include "runtime/regex/syntax.h"

#include <algorithm>
#include <map>
#include <optional>

#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

constexpr uint32_t kMostRepeats = 32767;
constexpr size_t kDeepestNesting = 2000;
constexpr double kLargestAutomaton = 2'000'000;

// Counted repeats are copied out, so the automaton can be far larger than the pattern.
double automaton_size(const RegexNode& node) {
    double size = 1;
    for (const RegexNode& child : node.children) size += automaton_size(child);
    if (node.type != Type::Repeat) return size;
    return size * std::max(node.most == RegexNode::kUnbounded ? node.least : node.most, 1U);
}

RegexNode wrap(Type type, RegexNode child) {
    RegexNode node{.type = type, .height = child.height + 1, .may_be_empty = child.may_be_empty};
    node.children.push_back(std::move(child));
    return node;
}

RegexNode finish_list(RegexNode node) {
    for (const RegexNode& child : node.children) node.height = std::max(node.height, child.height);
    node.may_be_empty = node.type == Type::Sequence ? std::ranges::all_of(node.children, &RegexNode::may_be_empty)
                                                    : std::ranges::any_of(node.children, &RegexNode::may_be_empty);
    return std::move(node.children.size() == 1 ? node.children[0] : node);
}

class RegexParser {
public:
    RegexParser(std::string_view pattern, RegexFlags flags) : rest_(pattern) {
        tree_.flags = flags;
        const size_t likely_sets = std::min<size_t>(pattern.size(), 16);
        tree_.sets.reserve(likely_sets);
        tree_.single_bytes.reserve(likely_sets);
    }

    RegexTree run() {
        tree_.root = alternatives();
        if (automaton_size(tree_.root) > kLargestAutomaton) fail("it is too large once its repeats are counted out");
        return std::move(tree_);
    }

private:
    void fail(std::string_view message) {
        if (tree_.error.empty()) tree_.error = message;
        rest_ = {};
    }

    bool accept(std::string_view text) {
        if (!rest_.starts_with(text)) return false;
        rest_.remove_prefix(text.size());
        return true;
    }

    char32_t take_character() {
        const Character character = decode(rest_, tree_.flags.encoding);
        rest_.remove_prefix(character.size);
        return character.code;
    }

    RegexNode alternatives() {
        RegexNode first = sequence();
        if (!rest_.starts_with('|')) return first;
        RegexNode node{Type::Alternatives};
        node.children.push_back(std::move(first));
        while (accept("|")) node.children.push_back(sequence());
        const auto is_plain_set = [&](const RegexNode& child) {
            return child.type == Type::Set && !tree_.sets[child.index].is_negated();
        };
        if (!std::ranges::all_of(node.children, is_plain_set)) return finish_list(std::move(node));
        // a|b is [ab].
        CharacterSet either = empty_set();
        for (const RegexNode& child : node.children) either.add_all(tree_.sets[child.index]);
        return intern(either);
    }

    RegexNode sequence() {
        RegexNode node{Type::Sequence};
        node.children.reserve(std::min<size_t>(rest_.size(), 8));
        while (!rest_.empty() && rest_.front() != '|' && (rest_.front() != ')' || depth_ == 0)) {
            node.children.push_back(repeated());
        }
        return finish_list(std::move(node));
    }

    // A repeat operator with nothing to repeat is an ordinary character.
    RegexNode repeated() {
        RegexNode node = atom();
        if (node.type == Type::Assert) return node;
        while (const auto counts = repeat_counts()) {
            if (node.height > kDeepestNesting) fail("it is nested too deeply");
            tree_.repeats_empty_match |= node.may_be_empty && counts->second > 1;
            node = wrap(Type::Repeat, std::move(node));
            std::tie(node.least, node.most) = *counts;
            node.may_be_empty |= node.least == 0;
        }
        return node;
    }

    std::optional<std::pair<uint32_t, uint32_t>> repeat_counts() {
        if (accept("*")) return {{0, RegexNode::kUnbounded}};
        if (accept("+")) return {{1, RegexNode::kUnbounded}};
        if (accept("?")) return {{0, 1}};
        const std::string_view before = rest_;
        if (!accept("{")) return std::nullopt;
        const std::optional<uint32_t> least = count();
        const std::optional<uint32_t> most = accept(",") ? count().value_or(RegexNode::kUnbounded) : least;
        if (!most || !accept("}")) {
            if (tree_.error.empty()) rest_ = before;
            return std::nullopt;
        }
        if (least.value_or(0) > *most) fail("an interval's bounds are out of order");
        return {{least.value_or(0), *most}};
    }

    std::optional<uint32_t> count() {
        std::optional<uint32_t> value;
        while (!rest_.empty() && is_digit(rest_.front())) {
            value = value.value_or(0) * 10 + (take_character() - '0');
            if (*value > kMostRepeats) fail(concat("a repeat count is above ", kMostRepeats));
        }
        return value;
    }

    RegexNode atom() {
        if (accept("(")) return group();
        if (accept("[")) return bracket();
        if (accept("^")) return assertion(Assertion::TextStart);
        if (accept("$")) return assertion(Assertion::TextEnd);
        if (accept("\\")) return escaped();
        if (!accept(".")) return character(take_character());
        CharacterSet set = empty_set();
        set.negate();
        return intern(set);
    }

    RegexNode group() {
        if (++depth_ > kDeepestNesting) fail("it is nested too deeply");
        const uint32_t index = ++tree_.group_count;
        RegexNode node = wrap(Type::Group, alternatives());
        node.index = index;
        if (!accept(")")) fail("a '(' is never closed");
        --depth_;
        return node;
    }

    RegexNode escaped() {
        if (rest_.empty()) {
            fail("it ends in a backslash");
            return {};
        }
        const char32_t code = take_character();
        if (!tree_.flags.has_gnu_operators) return character(code);
        switch (code) {
        case '`': return assertion(Assertion::TextStart);
        case '\'': return assertion(Assertion::TextEnd);
        case 'y': return assertion(Assertion::WordBoundary);
        case 'B': return assertion(Assertion::NotWordBoundary);
        case '<': return assertion(Assertion::WordStart);
        case '>': return assertion(Assertion::WordEnd);
        case 's':
        case 'S':
        case 'w':
        case 'W': return shorthand(static_cast<char>(code));
        default: return character(code);
        }
    }

    RegexNode shorthand(char letter) {
        CharacterSet set = empty_set();
        const bool is_word = ascii_lower(letter) == 'w';
        set.add_class(is_word ? "alnum" : "space");
        if (is_word) set.add('_', '_');
        if (is_upper(letter)) set.negate();
        return intern(set);
    }

    RegexNode bracket() {
        CharacterSet set = empty_set();
        if (accept("^")) set.negate();
        do {
            bracket_item(set);
        } while (!rest_.empty() && rest_.front() != ']');
        if (!accept("]")) fail("a '[' is never closed");
        return intern(set);
    }

    void bracket_item(CharacterSet& set) {
        if (accept("[:")) {
            const size_t end = rest_.find(":]");
            if (end == std::string_view::npos || !set.add_class(rest_.substr(0, end))) {
                fail("it names an unknown character class");
            } else {
                rest_.remove_prefix(end + 2);
            }
            return;
        }
        if (accept("---")) return set.add('-', '-');
        const char32_t first = bracket_character();
        const char32_t last =
            !rest_.starts_with("-]") && !rest_.starts_with("---") && accept("-") ? bracket_character() : first;
        if (last < first) fail("a range ends before it starts");
        tree_.has_byte_range |= first >= kInvalidByte && last > first;
        set.add(first, last);
    }

    char32_t bracket_character() {
        const std::string_view closer = accept("[.") ? ".]" : accept("[=") ? "=]" : "";
        if (closer.empty()) accept("\\");
        const char32_t code = rest_.empty() ? 0 : take_character();
        if (!accept(closer)) fail("a collating element must be one character");
        return code;
    }

    RegexNode assertion(Assertion which) {
        tree_.has_word_assertions |= which != Assertion::TextStart && which != Assertion::TextEnd;
        return {.type = Type::Assert, .assertion = which};
    }

    // Most of a regex is plain characters, which are worth a table of their own.
    RegexNode ascii_character(char32_t code) {
        uint32_t& known = ascii_sets_[code];
        if (known == 0) {
            CharacterSet set = empty_set();
            set.add(code, code);
            known = add_set(std::move(set)) + 1;
        }
        return {.type = Type::Set, .index = known - 1, .may_be_empty = false};
    }

    RegexNode character(char32_t code) {
        if (code < ascii_sets_.size()) return ascii_character(code);
        CharacterSet set = empty_set();
        set.add(code, code);
        if (tree_.flags.ignores_case) {
            const char32_t upper = to_upper(code, tree_.flags.encoding);
            if (upper != code) set.add(upper, upper);
        }
        return intern(set);
    }

    CharacterSet empty_set() const { return {tree_.flags.encoding, tree_.flags.ignores_case}; }

    uint32_t add_set(CharacterSet set) {
        tree_.single_bytes.push_back(set.single_bytes());
        tree_.sets.push_back(std::move(set));
        return static_cast<uint32_t>(tree_.sets.size() - 1);
    }

    RegexNode intern(const CharacterSet& set) {
        const auto [position, is_new] = set_indexes_.try_emplace(set, tree_.sets.size());
        if (is_new) add_set(set);
        return {.type = Type::Set, .index = position->second, .may_be_empty = false};
    }

    std::string_view rest_;
    RegexTree tree_;
    std::map<CharacterSet, uint32_t> set_indexes_;
    std::array<uint32_t, 0x80> ascii_sets_{};  // One more than the index, or zero.
    size_t depth_ = 0;
};

}  // namespace

RegexTree parse_regex(std::string_view pattern, RegexFlags flags) { return RegexParser(pattern, flags).run(); }

}  // namespace jitawk
