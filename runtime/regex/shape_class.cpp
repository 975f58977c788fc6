// One set, or a run of one. A bit mask for each 64 bytes gives all the matches at once, with no automaton.
// Where characters outside ASCII may be members, text that has some is scanned from one of them to the next.
#include <algorithm>

#include "runtime/regex/analysis.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

using Type = RegexNode::Type;

class ClassMatcher : public PosixMatcher {
public:
    ClassMatcher(RegexTree&& tree, const RegexEnvironment& environment, uint32_t set, const ClassRun& run)
        : PosixMatcher(std::move(tree), environment),
          run_(run),
          set_(set),
          is_narrow_(is_narrow(tree_, set)),
          stops_{~run.members, is_narrow_ ? run.members : run.members | kHighBytes},
          wide_classes_(tree_) {
        can_squeeze_ = !tree_.root.may_be_empty;
    }

    Span next_match(std::string_view text, size_t from, size_t& undecided) override {
        const Span match = next(text, from);
        if (match.end == text.size() && run_.repeats) undecided = std::min(undecided, match.begin);
        if (match.end != kNowhere) return match;
        undecided = std::min(undecided, tail_start(text, from, kLongestCharacter * (run_.least - 1)));
        return kNoSpan;
    }

    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        const ScanResult result = matches.fill(wanted.count, [&](uint32_t limit, uint32_t* bounds) {
            return scanner_.find_runs(text, run_, limit, bounds);
        });
        if (is_narrow_ || !result.needs_care) return;
        list_matches(text, encoding_, wanted, matches, [&](size_t from) { return next(text, from); });
    }

    bool find_gaps(std::string_view text, uint32_t wanted, Bounds& gaps) override {
        const ScanResult result = list_gaps(text, run_, wanted, gaps);
        return is_narrow_ || !result.needs_care ? result.is_complete : Matcher::find_gaps(text, wanted, gaps);
    }

    size_t squeeze(std::string_view text, std::string_view replacement, Buffer& result) override {
        result.clear();
        const Squeezed squeezed = scanner_.squeeze_runs(text, run_, replacement, result.prepare(text.size()));
        result.commit(squeezed.end);
        return is_narrow_ || !squeezed.saw_non_ascii ? squeezed.count : squeeze_characters(text, replacement, result);
    }

    std::string strategy() override {
        return run_.repeats ? "a vector scan for runs of one character class" : "a vector scan for one character class";
    }

protected:
    bool has_match(std::string_view text) override {
        return run_.least == 1 ? skip_to<true>(text, 0) < text.size() : next(text, 0).end != kNowhere;
    }
    Span first_match(std::string_view text) override { return next(text, 0); }

    // The gaps have the same bounds as the runs, with the two ends of the text added.
    ScanResult list_gaps(std::string_view text, const ClassRun& run, uint32_t wanted, Bounds& gaps) {
        return gaps.fill(wanted, [&](uint32_t limit, uint32_t* bounds) {
            bounds[0] = 0;
            ScanResult found = scanner_.find_runs(text, run, limit, bounds + 1);
            if (found.is_complete) bounds[2 * size_t{found.count++} + 1] = static_cast<uint32_t>(text.size());
            return found;
        });
    }

    // The first character at or after `position` that is a member, or that is not. Else the size.
    template <bool IsMember>
    size_t skip_to(std::string_view text, size_t position) {
        while (true) {
            position += scanner_.find_member({text.data() + position, text.size() - position}, stops_[IsMember]);
            if (is_narrow_ || position == text.size() || is_ascii(text[position])) return position;
            do {
                const Character character = decode_wide({&text[position], text.size() - position});
                if (wide_classes_.is_in_set(character.code, set_) == IsMember) return position;
                position += character.size;
            } while (position < text.size() && !is_ascii(text[position]));
        }
    }

    Span next(std::string_view text, size_t from) {
        while (true) {
            const size_t begin = skip_to<true>(text, from);
            if (begin == text.size()) return kNoSpan;
            if (!run_.repeats) return {begin, begin + (is_narrow_ ? 1 : decode(text.substr(begin), encoding_).size)};
            from = skip_to<false>(text, begin);
            if (from - begin < run_.least) continue;
            if (is_narrow_ || run_.least == 1 || count_characters(text.substr(begin, from - begin)) >= run_.least)
                return {begin, from};
        }
    }

    size_t squeeze_characters(std::string_view text, std::string_view replacement, Buffer& result) {
        result.clear();
        for (size_t count = 0, from = 0;; ++count) {
            const Span match = next(text, from);
            result.append_padded(text.substr(from, match.begin - from));
            if (match.begin == kNowhere) return count;
            if (!replacement.empty()) result.append(replacement.front());
            from = match.end;
        }
    }

    ClassRun run_;
    uint32_t set_;
    bool is_narrow_;
    std::array<ByteClass, 2> stops_;  // Where a search for an outsider, or for a member, must look closer.
    WideClasses wide_classes_;
};

// c* matches as c+ does, and also nothing before each other character.
class OptionalRunMatcher final : public ClassMatcher {
public:
    using ClassMatcher::ClassMatcher;

    Span next_match(std::string_view text, size_t from, size_t& undecided) override {
        const Span match = run_at(text, from);
        if (match.end == text.size()) undecided = std::min(undecided, from);
        return match;
    }
    // The matches are the gaps between the other characters, where each of those is a byte.
    void find_all(std::string_view text, Wanted wanted, Bounds& matches) override {
        const ScanResult result = list_gaps(text, others_, wanted.count, matches);
        const bool are_bytes = !result.needs_care || encoding_ == Encoding::Bytes ||
                               (tree_.sets[set_].wide_coverage() == CharacterSet::Coverage::All && is_valid_utf8(text));
        if (are_bytes && !wanted.allows_touching) return;
        list_matches(text, encoding_, wanted, matches, [&](size_t from) { return run_at(text, from); });
    }

private:
    bool has_match(std::string_view) override { return true; }
    Span first_match(std::string_view text) override { return run_at(text, 0); }

    Span run_at(std::string_view text, size_t from) {
        return {from, from < text.size() && stops_[true].contains(text[from]) ? skip_to<false>(text, from) : from};
    }

    ClassRun others_{~run_.members & (encoding_ == Encoding::Bytes ? kAllBytes : kAsciiBytes)};
};

}  // namespace

std::unique_ptr<Matcher> match_as_class(RegexTree& tree, const RegexEnvironment& environment) {
    std::optional<uint32_t> set;
    ClassRun run{{}, 0, false};
    for (const RegexNode* item : list_items(tree.root)) {
        const bool is_repeat = item->type == Type::Repeat;
        const RegexNode& inner = is_repeat ? item->children.front() : *item;
        const RegexNode& body = inner.type == Type::Group ? inner.children.front() : inner;
        if (body.type != Type::Set || set.value_or(body.index) != body.index) return nullptr;
        if (is_repeat && item->most != RegexNode::kUnbounded) return nullptr;
        set = body.index;
        run.least += is_repeat ? item->least : 1;
        run.repeats |= is_repeat;
        if (run.least > ClassRun::kLargestLeast) return nullptr;
    }
    if (!run.repeats && (run.least != 1 || !wide_literal(tree, *set).empty())) return nullptr;
    run.members = tree.single_bytes[*set];
    if (run.least == 0)
        return std::make_unique<OptionalRunMatcher>(std::move(tree), environment, *set, ClassRun{run.members, 1, true});
    return std::make_unique<ClassMatcher>(std::move(tree), environment, *set, run);
}

UsualChoice find_usual_choice(const RegexTree& tree, const RegexEnvironment& environment) {
    const Items items = list_items(tree.root);
    if (!environment.uses_shapes || items.size() != 1 || items.front()->type != Type::Alternatives) return {};
    const std::vector<RegexNode>& choices = items.front()->children;
    const auto run = std::ranges::find_if(choices, [](const RegexNode& choice) {
        const Items parts = list_items(choice);
        return parts.size() == 1 && parts.front()->type == Type::Repeat &&
               parts.front()->children.front().type == Type::Set;
    });
    if (run == choices.end()) return {};
    ByteClass other_starts;
    for (const RegexNode& choice : choices) {
        if (&choice == &*run) continue;
        if (choice.may_be_empty) return {};
        other_starts |= edge_bytes(tree, choice, Side::Start);
    }
    RegexTree alone = tree;
    alone.root = *run;
    return {match_as_class(alone, environment), other_starts};
}

}  // namespace jitawk
