// Oniguruma's Perl syntax takes some of Perl's escapes for plain letters, or for something else.
#pragma once

#include <string>

#include "runtime/text/encoding.h"

namespace jitawk {

struct RespeltRegex {
    std::string text;
    std::string error;  // Empty unless an escape has no other spelling.
};

RespeltRegex respell_perl_escapes(std::string_view pattern, Encoding encoding);

}  // namespace jitawk
