// Oniguruma runs --regex=perl.
#pragma once

#include "runtime/regex/matcher.h"

namespace jitawk {

CompiledRegex compile_perl_regex(std::string_view source, const RegexEnvironment& environment, bool ignores_case);

}  // namespace jitawk
