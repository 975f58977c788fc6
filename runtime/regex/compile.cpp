#include "runtime/regex/compile.h"

#include "runtime/regex/oniguruma.h"
#include "runtime/regex/posix_matcher.h"
#include "runtime/regex/shapes.h"

namespace jitawk {
namespace {

RegexTree parse_source(std::string_view source, const RegexEnvironment& environment, bool ignores_case,
                       std::vector<Decoded::Problem>& problems) {
    Decoded decoded = decode_regex(source, *environment.dialect, environment.encoding);
    problems = std::move(decoded.problems);
    RegexTree tree = parse_regex(decoded.text, {environment.encoding, ignores_case, environment.has_gnu_operators});
    if (tree.has_byte_range) {
        problems.push_back(
            {0,
             "in a UTF-8 locale a range of bytes above \\177 matches no part of a valid character; give -b "
             "(--characters-as-bytes) to match bytes",
             false});
    }
    if (!tree.error.empty()) problems.push_back(invalid_regex(source, tree.error));
    return tree;
}

std::unique_ptr<Matcher> choose_matcher(RegexTree& tree, const RegexEnvironment& environment) {
    if (environment.uses_shapes && environment.uses_prefilters) {
        for (const auto match_as : {match_as_class, match_as_sequence, match_as_span, match_as_chain, match_at_edges}) {
            if (std::unique_ptr<Matcher> matcher = match_as(tree, environment)) return matcher;
        }
    }
    return std::make_unique<PosixMatcher>(std::move(tree), environment);
}

}  // namespace

CompiledRegex compile_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case) {
    if (environment.is_perl) return compile_perl_regex(source, environment, ignores_case);
    CompiledRegex compiled;
    RegexTree tree = parse_source(source, environment, ignores_case, compiled.problems);
    if (tree.error.empty()) compiled.matcher = choose_matcher(tree, environment);
    return compiled;
}

std::vector<Decoded::Problem> find_regex_warnings(std::string_view source, const RegexEnvironment& environment) {
    if (environment.is_perl) return {};
    const bool has_escapes = contains(source, '\\');
    const bool may_have_range = environment.encoding == Encoding::Utf8 && contains(source, '-');
    if (!has_escapes && (!may_have_range || is_valid_utf8(Buffer(source).view()))) return {};
    Decoded decoded = decode_regex(source, *environment.dialect, environment.encoding);
    if (!may_have_range || is_valid_utf8(Buffer(decoded.text).view())) return std::move(decoded.problems);
    std::vector<Decoded::Problem> problems = check_regex(source, environment);
    std::erase_if(problems, [](const Decoded::Problem& problem) { return problem.is_error; });
    return problems;
}

std::vector<Decoded::Problem> check_regex(std::string_view source, const RegexEnvironment& environment) {
    if (environment.is_perl) return compile_perl_regex(source, environment, false).problems;
    std::vector<Decoded::Problem> problems;
    parse_source(source, environment, false, problems);
    return problems;
}

}  // namespace jitawk
