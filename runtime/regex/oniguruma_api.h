#pragma once

#include <oniguruma.h>

#include "runtime/support/shared_library.h"

namespace jitawk {

#define JITAWK_ONIGURUMA_SYMBOLS(X) \
    X(onig_initialize)              \
    X(onig_new)                     \
    X(onig_free)                    \
    X(onig_match)                   \
    X(onig_search)                  \
    X(onig_region_new)              \
    X(onig_region_free)             \
    X(onig_error_code_to_str)       \
    X(OnigEncodingASCII)            \
    X(OnigEncodingUTF8)             \
    X(OnigSyntaxOniguruma)          \
    X(OnigSyntaxPerl_NG)

// The addresses of what we use from the library: from load(), or in a native executable from the linker.
JITAWK_DEFINE_LIBRARY(OnigurumaApi, "libonig.so.5", JITAWK_ONIGURUMA_SYMBOLS);

}  // namespace jitawk
