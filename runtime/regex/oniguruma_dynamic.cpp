#include <dlfcn.h>

#include "runtime/regex/oniguruma.h"
#include "runtime/regex/oniguruma_api.h"

namespace jitawk {
namespace {

std::optional<OnigurumaApi> open_library() {
    void* library = dlopen("libonig.so.5", RTLD_LAZY | RTLD_LOCAL);
    if (library == nullptr) return std::nullopt;
    OnigurumaApi api{};
#define JITAWK_LOAD(symbol)                                                       \
    api.symbol = reinterpret_cast<decltype(api.symbol)>(dlsym(library, #symbol)); \
    if (api.symbol == nullptr) return std::nullopt;
    JITAWK_ONIGURUMA_SYMBOLS(JITAWK_LOAD)
#undef JITAWK_LOAD
    return api.initialize() ? std::optional(api) : std::nullopt;
}

}  // namespace

const OnigurumaApi* load_oniguruma_dynamically() {
    static const std::optional<OnigurumaApi> api = open_library();
    return api ? &*api : nullptr;
}

}  // namespace jitawk
