#include "runtime/regex/oniguruma.h"
#include "runtime/regex/oniguruma_api.h"

const jitawk::OnigurumaApi* jitawk_linked_oniguruma() {
#define JITAWK_ADDRESS(symbol) &::symbol,  // NOLINT(bugprone-macro-parentheses)
    static constexpr jitawk::OnigurumaApi kApi{JITAWK_ONIGURUMA_SYMBOLS(JITAWK_ADDRESS)};
#undef JITAWK_ADDRESS
    return &kApi;
}
