#pragma once

#include <oniguruma.h>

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

// The addresses of what we use from the library, however it was loaded.
struct OnigurumaApi {
#define JITAWK_MEMBER(symbol) decltype(&::symbol) symbol;  // NOLINT(bugprone-macro-parentheses)
    JITAWK_ONIGURUMA_SYMBOLS(JITAWK_MEMBER)
#undef JITAWK_MEMBER

    // Must run once, before any thread uses the library.
    bool initialize() const {
        OnigEncoding encodings[] = {OnigEncodingASCII, OnigEncodingUTF8};
        return onig_initialize(encodings, 2) == ONIG_NORMAL;
    }
};

}  // namespace jitawk
