// From a regex's source to the matcher that suits it.
#pragma once

#include "runtime/regex/matcher.h"

namespace jitawk {

CompiledRegex compile_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case);

// What compile_regex() would report, at less cost.
std::vector<Decoded::Problem> check_regex(std::string_view source, const RegexEnvironment& environment);

// Only the warnings, and without parsing where there can be none.
std::vector<Decoded::Problem> find_regex_warnings(std::string_view source, const RegexEnvironment& environment);

}  // namespace jitawk
