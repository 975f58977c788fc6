// The input is a pattern, a newline and a subject. The matcher must agree with the plain simulation.
#include "runtime/regex/compile.h"
#include "runtime/regex/nfa.h"
#include "test/fuzz/fuzz.h"

namespace {

class AbortingReporter final : public jitawk::Reporter {
    void warn(const std::string&) override { std::abort(); }
    void stop(const std::string&) override { std::abort(); }
};

}  // namespace

void jitawk::fuzz::test_one(std::string_view input) {
    const std::string_view pattern = input.substr(0, input.find('\n'));
    const Buffer padded_subject(input.substr(pattern.size()));
    const std::string_view subject = padded_subject.view();
    // Nested counts are valid, but make each trial take seconds.
    if (std::ranges::count(pattern, '{') > 1) return;
    const RegexFlags flags{input.size() % 2 == 0 ? Encoding::Utf8 : Encoding::Bytes, input.size() % 3 == 0};
    AbortingReporter reporter;
    const RegexEnvironment environment{reporter, &best_scanner(), kDialects.data(), flags.encoding};
    const CompiledRegex compiled = compile_regex(pattern, environment, flags.ignores_case);
    if (!compiled.matcher) return;
    const RegexTree tree = parse_regex(decode_regex(pattern, kDialects[0], flags.encoding).text, flags);
    size_t undecided = 0;
    const std::optional<Span> expected = Nfa(tree).search(subject, 0, undecided);
    require(compiled.matcher->find(subject) == expected && compiled.matcher->test(subject) == expected.has_value());
}
