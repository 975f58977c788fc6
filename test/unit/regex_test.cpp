#include "runtime/regex/regex.h"

#include "runtime/regex/dfa.h"
#include "test/unit/regex_support.h"

namespace jitawk::test {
namespace {

std::string random_regex(Random& random, int depth) {
    if (depth == 0 || random.below(5) == 0) {
        return random.pick({"a",       "a",           "b",   "c", "ab", "abc", "é",   "X",   ".",   "[ab]", "[^a]",
                            "[^a-c ]", "[[:alpha:]]", "\\w", " ", "^",  "$",   "\\<", "\\>", "\\y", "\\B"});
    }
    const std::string inner = random_regex(random, depth - 1);
    switch (random.below(5)) {
    case 0: return concat('(', inner, '|', random_regex(random, depth - 1), ')');
    case 1: return concat('(', inner, ')', random.pick({"*", "+", "?", "{2}", "{1,3}", "{2,}"}));
    case 2: return concat(random.pick({"[ab]", "[^a]", "a", "[^a-c]"}), '+');
    default: return inner + random_regex(random, depth - 1);
    }
}

std::string random_subject(Random& random) {
    return random.text({"a", "a", "b", "c", "abc", " ", "x", "X", "é", "É", "\xa9", "\xc3"},
                       random.below(4) == 0 ? random.size() : random.below(12));
}

template <typename Check>
void for_random_regexes(int rounds, Check check) {
    StrictReporter reporter;
    Random random(1);
    for (int round = 0; round < rounds; ++round) {
        const RegexFlags flags{random.pick({Encoding::Bytes, Encoding::Utf8}), random.below(4) == 0};
        RegexEnvironment environment{reporter, &best_scanner(), kDialects.data(), flags.encoding};
        environment.uses_shapes = round % 2 == 0;
        environment.uses_prefilters = round % 3 > 0;
        const std::string pattern = random_regex(random, static_cast<int>(1 + random.below(3)));
        CAPTURE(pattern);
        const RegexTree tree = parse_regex(pattern, flags);
        const CompiledRegex compiled = compile_regex(pattern, environment, flags.ignores_case);
        REQUIRE(compiled.matcher);
        NfaMatcher twin(tree);
        for (int subject = 0; subject < 12; ++subject) {
            const Padded text(random_subject(random), "abc");
            CAPTURE(text.view());
            check(*compiled.matcher, twin, text.view());
        }
    }
}

TEST_CASE("the DFA and its prefilters agree with the NFA") {
    for_random_regexes(4000, [](Matcher& matcher, Matcher& twin, std::string_view text) {
        Bounds found;
        Bounds expected;
        matcher.find_all(text, {}, found);
        twin.find_all(text, {}, expected);
        CHECK(matcher.test(text) == twin.test(text));
        CHECK((matcher.find(text) == twin.find(text)));
        CHECK(pieces_of(text.data(), found) == pieces_of(text.data(), expected));
    });
}

TEST_CASE("one backward pass finds the longest match at every offset") {
    Random random(5);
    for (int round = 0; round < 3000; ++round) {
        const std::string pattern = random.text(
            {"a", "b", "é", ".", "a*", "(a|ab)", "(b*)*", "[^a]+", "a{1,2}", "|", "^", "$", "\\<", "\\y", "()"},
            1 + random.below(5));
        const std::string text = random.text({"a", "b", " ", "é", "\xc3", "\xa9"}, random.below(12));
        const RegexTree tree = parse_regex(pattern, {round % 2 == 0 ? Encoding::Utf8 : Encoding::Bytes});
        CAPTURE(pattern);
        CAPTURE(text);
        Nfa nfa(tree);
        const std::vector<uint32_t> ends = nfa.longest_ends(text);
        for (size_t start = 0; start <= text.size(); ++start) {
            size_t undecided = 0;
            const bool is_inside = start < text.size() && is_inside_character(text, start, tree.flags.encoding);
            const std::optional<Span> match = is_inside ? std::nullopt : nfa.search(text, start, undecided);
            CHECK(ends[start] == (match && match->begin == start ? match->end : Nfa::kNoEnd));
        }
    }
}

TEST_CASE("a match that is not undecided stands however the text goes on") {
    for_random_regexes(2000, [](Matcher& matcher, Matcher& twin, std::string_view text) {
        size_t cut = text.size() / 2;
        while (cut > 0 && !is_ascii(text[cut - 1])) --cut;
        size_t undecided = cut;
        const std::optional<Span> early = matcher.search(text.substr(0, cut), 0, undecided);
        const std::optional<Span> final = twin.find(text);
        if (early && early->begin < undecided) {
            CHECK((early == final));
        } else if (final) {
            CHECK(final->begin >= undecided);
        }
    });
}

TEST_CASE("searches that have looked too far ahead go on from one backward pass") {
    for_random_regexes(1000, [](Matcher& matcher, Matcher& twin, std::string_view text) {
        size_t cut = text.size() / 2;
        while (cut > 0 && !is_ascii(text[cut - 1])) --cut;
        const std::string_view seen = text.substr(0, cut);
        SearchMemory memory{.steps = kNowhere / 2};
        size_t undecided = cut;
        const std::optional<Span> early = matcher.search(seen, 0, undecided, memory);
        const std::optional<Span> final = twin.find(text);
        CHECK((early == twin.find(seen)));
        CHECK((early && early->begin < undecided ? early == final : !final || final->begin >= undecided));
    });
}

TEST_CASE("groups are found within every match, also in invalid UTF-8") {
    for_random_regexes(500, [](Matcher& matcher, Matcher&, std::string_view text) {
        const std::optional<Span> match = matcher.find(text.substr(0, 12));
        if (!match) return;
        Groups groups;
        matcher.capture(text.substr(0, 12), *match, groups);
        for (const std::optional<Span>& group : groups)
            CHECK((!group || (group->begin >= match->begin && group->end <= match->end)));
    });
}

TEST_CASE("the linear-time search for groups agrees with Oniguruma") {
    StrictReporter reporter;
    RegexEnvironment environment{reporter, &best_scanner(), kDialects.data()};
    RegexEnvironment for_oniguruma = environment;
    for_oniguruma.is_perl = true;
    Random random(3);
    for (int round = 0; round < 2000; ++round) {
        const std::string pattern =
            random.text({"(a+)", "(a|ab)", "(b*)", "((a)|b)+", "(c)?", "([ab]{1,2})", "."}, 1 + random.below(4));
        const Padded text(random.text({"a", "b", "c"}, random.below(10)));
        CAPTURE(pattern);
        CAPTURE(text.view());
        const RegexTree tree = parse_regex(pattern, {});
        const CompiledRegex compiled = compile_regex(pattern, environment, false);
        const std::optional<Span> match = compiled.matcher->find(text.view());
        if (!match) continue;
        // Left to itself, Oniguruma would stop at the first match, and not the longest.
        const CompiledRegex bounded = compile_regex(
            concat("(?<=^.{", match->begin, "})", pattern, "(?=.{", text.view().size() - match->end, "}$)"),
            for_oniguruma, false);
        REQUIRE((bounded.matcher->find(text.view()) == match));
        Groups expected;
        Groups actual{match};
        bounded.matcher->capture(text.view(), *match, expected);
        Nfa(tree).capture(text.view(), *match, actual);
        CHECK((actual == expected));
    }
}

TEST_CASE("the DFA is right when its cache keeps overflowing") {
    const RegexTree tree = parse_regex("[ab]*a[ab]{9}c", {});
    Nfa nfa(tree);
    Dfa dfa(nfa, &best_scanner().classes, 2000);
    Random random(2);
    for (int round = 0; round < 300; ++round) {
        const Padded padded(random.text({"a", "b"}, random.below(300)) + "c");
        const std::string_view text = padded.view();
        size_t undecided = 0;
        const std::optional<Span> expected = nfa.search(text, 0, undecided);
        CHECK(dfa.has_match(text, 0) == expected.has_value());
        CHECK(dfa.match_at<Dfa::Goal::Longest>(text, 0).match_end == expected.value_or(kNoSpan).end);
    }
}

TEST_CASE("the cache gives each source its own regex, however many are alike") {
    StrictReporter reporter;
    const RegexEnvironment environment{reporter};
    RegexCache cache(environment);
    std::shared_ptr<Regex> holder;
    Random random(4);
    for (int round = 0; round < 50000; ++round) {
        const std::string ends(random.pick<size_t>({0, 2, 8}), 'x');
        const Padded source(concat(ends, random.text({"a", "b", "c"}, random.below(9)), ends), random.pick({"a", "b"}));
        REQUIRE(cache.get(source.view(), holder).source() == source.view());
    }
}

TEST_CASE("a cache's leftovers outlive it, are not matched with, and are freed on request") {
    StrictReporter reporter;
    const RegexEnvironment environment{reporter};
    RegexCache staying(environment);
    std::weak_ptr<Regex> left;
    {
        const auto own_environment = std::make_unique<RegexEnvironment>(environment);
        RegexCache going(*own_environment);
        left = going.get("a+b|c");
        left.lock()->matcher(false);
        staying.keep_leftovers_of(going);
    }
    CHECK_FALSE(left.expired());
    CHECK(staying.get("a+b|c") != left.lock());
    staying.free_leftovers();
    CHECK(left.expired());
}

TEST_CASE("invalid regexes are refused") {
    for (const std::string_view pattern :
         {"(a", "[a", "[z-a]", "[[:vowel:]]", "a{3,2}", "a{99999}", "((a{999}){999}){999}", "a\\"}) {
        CAPTURE(pattern);
        CHECK_FALSE(parse_regex(pattern, {}).error.empty());
    }
}

}  // namespace
}  // namespace jitawk::test
