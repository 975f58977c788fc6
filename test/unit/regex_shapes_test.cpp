// Each shape against the plain NFA, on every scanner, for every question that a matcher answers.
#include "runtime/support/lane.h"
#include "runtime/support/scan_classes.h"
#include "runtime/text/replacement.h"
#include "test/unit/regex_support.h"

namespace jitawk::test {
namespace {

std::string random_set(Random& random) {
    return random.pick({"a", "b", "[ab]", "[^a]", "[^ab ]", ".", "[[:alpha:]]", "\\w", "\\S", "[aé]", "[^é]", "[ -9]",
                        "[sX]", "[^[:alnum:][:blank:]]", "[宽😀]", "\xa9", "é"});
}

std::string random_piece(Random& random, int depth) {
    if (depth == 0 || random.below(4) == 0) {
        if (random.below(12) == 0) return random.pick({"^", "$", "\\<", "\\>", "\\y", "\\B"});
        return random.below(3) == 0 ? random.pick({"ab", "X", "bX", "aba"})
                                    : random_set(random) + random.pick({"", "", "+", "*", "?", "{2}"});
    }
    const std::string inner = random_piece(random, depth - 1);
    switch (random.below(4)) {
    case 0: return concat('(', inner, '|', random_piece(random, depth - 1), ')');
    case 1: return concat('(', inner, ')', random.pick({"", "*", "+", "?", "{1,2}"}));
    default: return inner + random_piece(random, depth - 1);
    }
}

// Long runs of a few kinds of character, so that matches and loops cross the ends of vectors.
std::string subject_for_shapes(Random& random) {
    const bool is_ascii = random.below(2) == 0;
    const size_t size = random.below(3) == 0 ? random.size() : random.below(10);
    std::string text;
    while (text.size() < size) {
        const std::string_view piece =
            is_ascii || random.below(3) > 0
                ? random.pick({"a", "a", "b", "ab", " ", "X", "x", "s", "7", ";", "bX"})
                : random.pick({"é", "É", "ſ", "宽", "😀", "\xa9", "\xc3", "\xe5\xae", "\xe0\x80\x80"});
        for (size_t count = random.below(8) == 0 ? random.below(70) : 1; count > 0; --count) text += piece;
    }
    return text.substr(0, size);
}

std::vector<uint32_t> offsets_of(const Bounds& bounds, size_t most = Bounds::kAll) {
    const std::span<const uint32_t> offsets = bounds.offsets().first(2 * std::min(bounds.size(), most));
    return {offsets.begin(), offsets.end()};
}

void check_lists(Matcher& matcher, Matcher& twin, std::string_view text, Random& random) {
    Bounds found;
    Bounds expected;
    const Wanted wanted{random.pick({1U, 2U, 7U, Bounds::kAll, Bounds::kAll}), random.below(4) == 0};
    matcher.find_all(text, wanted, found);
    twin.find_all(text, wanted, expected);
    REQUIRE(offsets_of(found, wanted.count) == offsets_of(expected));

    const bool is_complete = matcher.find_gaps(text, wanted.count, found);
    twin.find_gaps(text, Bounds::kAll, expected);
    REQUIRE((is_complete || found.size() >= wanted.count));
    REQUIRE(offsets_of(found) == offsets_of(expected, is_complete ? Bounds::kAll : found.size()));
}

void check_squeeze(Matcher& matcher, Matcher& twin, std::string_view text, std::string_view byte) {
    if (!matcher.can_squeeze()) return;
    Buffer squeezed;
    const size_t count = matcher.squeeze(text, byte, squeezed);
    Bounds matches;
    twin.find_all(text, {}, matches);
    Replacement replacement;
    replacement.update(byte, kSubRules[0]);
    Buffer expected;
    replacement.replace_all(text, matches, expected);
    REQUIRE(count == matches.size());
    REQUIRE(squeezed.view() == expected.view());
}

void check_parts(Matcher& matcher, Matcher& twin, std::string_view text, Random& random) {
    const size_t hopeless = matcher.skip_hopeless(text);
    REQUIRE(hopeless <= text.size());
    if (matcher.proven_size() > 0 && hopeless < text.size())
        REQUIRE(twin.test(text.substr(hopeless, matcher.proven_size())));
    if (hopeless > 0) REQUIRE_FALSE(twin.test(text.substr(0, hopeless).substr(random.below(hopeless))));

    size_t cut = random.below(text.size() + 1);
    while (cut > 0 && !is_ascii(text[cut - 1])) --cut;
    size_t undecided = cut;
    const std::optional<Span> early = matcher.search(text.substr(0, cut), 0, undecided);
    const std::optional<Span> final = twin.find(text);
    REQUIRE((early && early->begin < undecided ? early == final : !final || final->begin >= undecided));
}

void check_answers(Matcher& matcher, Matcher& twin, std::string_view text, Random& random) {
    const std::optional<Span> expected = twin.find(text);
    REQUIRE(matcher.test(text) == expected.has_value());
    REQUIRE((matcher.find(text) == expected));
    if (expected) {
        Groups groups;
        Groups expected_groups;
        matcher.capture(text, *expected, groups);
        twin.capture(text, *expected, expected_groups);
        REQUIRE((groups == expected_groups));
    }
    if (Bounds all; matcher.matches_once() && is_all_ascii(text)) {
        twin.find_all(text, {}, all);
        REQUIRE(all.size() <= 1);
    }
    check_lists(matcher, twin, text, random);
    check_squeeze(matcher, twin, text, random.pick({"", "_"}));
    check_parts(matcher, twin, text, random);
}

// At least a fifth of the regexes must have a strategy that includes these words.
template <typename Generate>
void check_shape(std::string_view strategy, Generate generate) {
    constexpr int kRounds = 1200;
    std::vector<const Scanner*> scanners = vector_scanners();
    scanners.push_back(&plain_scanner());
    StrictReporter reporter;
    Random random(7);
    int hits = 0;
    for (int round = 0; round < kRounds; ++round) {
        const RegexFlags flags{random.pick({Encoding::Bytes, Encoding::Utf8}), random.below(4) == 0};
        const Scanner& scanner = *scanners[static_cast<size_t>(round) % scanners.size()];
        const RegexEnvironment environment{reporter, &scanner, kDialects.data(), flags.encoding};
        const std::string pattern = generate(random);
        INFO(pattern, " on ", scanner.name, ", encoding ", flags.encoding, ", ignoring case ", flags.ignores_case);
        const RegexTree tree = parse_regex(pattern, flags);
        const CompiledRegex compiled = compile_regex(pattern, environment, flags.ignores_case);
        REQUIRE(compiled.matcher);
        hits += compiled.matcher->strategy().find(strategy) != std::string::npos ? 1 : 0;
        NfaMatcher twin(tree);
        for (int subject = 0; subject < 10; ++subject) {
            const Padded text(subject_for_shapes(random), random.pick({"a", "ab X", "\xa9"}));
            CAPTURE(text.view());
            check_answers(*compiled.matcher, twin, text.view(), random);
        }
    }
    CHECK(hits > kRounds / 5);
}

TEST_CASE("regex shape: one class") { check_shape("for one character class", random_set); }

TEST_CASE("regex shape: runs of one class") {
    check_shape("runs of one character class", [](Random& random) {
        const std::string set = random_set(random);
        return random.pick({set + '+', concat('(', set, "+)"), set + set + '*', set + set + '+', set + "{3,}",
                            set + "{32,}", set + "{33,}", set + '*', concat('(', set, "|X)+")});
    });
}

TEST_CASE("regex shape: a literal") {
    check_shape("the literal text", [](Random& random) {
        return random.below(8) == 0 ? std::string(random.pick<size_t>({16, 17, 64, 65}), 'a')
                                    : random.text({"a", "a", "b", "X", "é", "宽", "(ab)"}, 1 + random.below(5));
    });
}

TEST_CASE("regex shape: a sequence of classes") {
    check_shape("sequence of character classes", [](Random& random) {
        return random.text({"a", "[ab]", "([a-z ])", "[^b]", "é", "[ab]{3}", "[a-z]{20}"}, 2 + random.below(3));
    });
}

TEST_CASE("regex shape: an anchored sequence") {
    check_shape("one comparison", [](Random& random) {
        const std::string sequence = random.text({"a", "a", "[ab]", "(b)", "é", "[^b]", "a{17}"}, random.below(4));
        return random.pick({'^' + sequence, sequence + '$', '^' + sequence + '$'});
    });
}

TEST_CASE("regex shape: a few words") {
    check_shape("likely start", [](Random& random) {
        std::string words = "aab";
        for (size_t count = 1 + random.below(12); count > 0; --count)
            words += '|' + random.text({"a", "b", "s", " ", "x", "7", "é", "[ab]"}, 3 + random.below(2));
        return concat(random.pick({"", "", "\\<", "a?"}), '(', words, ')');
    });
}

TEST_CASE("regex shape: a span") {
    check_shape("a byte from each end", [](Random& random) {
        return concat(random.pick({"", "^", "a", "7", ";", "(;)"}), random.pick({".*", ".*", "(.*)", "[^é]*"}),
                      random.pick({"", "$", "a", " ", ";"}));
    });
}

TEST_CASE("regex shape: a chain") {
    if (best_scanner().classes.chains == nullptr) return;
    check_shape("chain of bit masks", [](Random& random) {
        std::string chain = random.pick({"", "", "^"});
        for (size_t count = 2 + random.below(3); count > 0; --count) {
            const std::string step = random_set(random) + random.pick({"", "+", "*", "?", "{2,}", "{1,3}"});
            chain +=
                random.below(2) == 0 ? step : concat('(', step, random.pick({")", ")", ")", "(b?))", "|X)", "b)?"}));
        }
        return chain + random.pick({"", "", "$"});
    });
}

TEST_CASE("regex shape: anchored at the start") {
    check_shape("DFA run from the start",
                [](Random& random) { return '^' + random_piece(random, 2) + random.pick({"", "$"}); });
}

TEST_CASE("regex shape: anchored at the end") {
    check_shape("backwards from the end", [](Random& random) { return random_piece(random, 2) + '$'; });
}

TEST_CASE("regex shape: anchored at either end") {
    check_shape("from each end", [](Random& random) {
        return concat('^', random_piece(random, 1), '|', random_piece(random, 1), '$',
                      random.pick({"", "|^$", "|(^b)"}));
    });
}

TEST_CASE("regex shape: a rare part inside") {
    check_shape(", then the DFA", [](Random& random) {
        return concat(random_piece(random, 1), random_set(random), random.pick({"+", "*", "?"}),
                      random.pick({"bX", "X", ";", "é", "[X;]a"}), random.below(2) == 0 ? random_piece(random, 1) : "");
    });
}

TEST_CASE("regex shape: a sequence between repeats") {
    check_shape("a vector", [](Random& random) {
        const auto repeat = [&] {
            return random.pick({random_set(random), std::string("(ab)")}) + random.pick({"*", "+", "?", "{2,}"});
        };
        return concat(repeat(), random.pick({"X", "bX", "é", ";[ab]"}), repeat());
    });
}

TEST_CASE("regex shape: a rare start") {
    check_shape("likely starts, each",
                [](Random& random) { return random.pick({"bX", "(X|;a)", "ab"}) + random_piece(random, 2); });
}

TEST_CASE("regex shape: many alternatives") {
    check_shape("DFA", [](Random& random) {
        std::string words = "ab";
        for (size_t count = 4 + random.below(8); count > 0; --count)
            words += '|' + random.text({"a", "a", "b", "X", "é", "[ab]", "\\<", "(a)", "b+"}, 1 + random.below(4));
        return concat(random.pick({"", "", "^"}), '(', words, ')', random.pick({"", "$", "(b*)"}));
    });
}

TEST_CASE("regex shape: attempts that overlap") {
    check_shape("DFA", [](Random& random) {
        return concat(random.pick({"(a|b)+", "(..)*", "a.*", "([^X]b?)+"}), random_piece(random, 1),
                      random.pick({"", "|b", "|;"}));
    });
}

TEST_CASE("regex shape: none") {
    check_shape("DFA", [](Random& random) { return random_piece(random, 3); });
}

}  // namespace
}  // namespace jitawk::test
