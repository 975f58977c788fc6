// The environment's locale, as an object that is never made the process's own.
#pragma once

#include <clocale>

namespace jitawk {

// These categories and the character set; or C, if the environment names a locale that is not installed.
inline locale_t load_locale(int category_mask) {
    const locale_t chosen = newlocale(category_mask | LC_CTYPE_MASK, "", nullptr);
    return chosen != nullptr ? chosen : newlocale(LC_ALL_MASK, "C", nullptr);
}

}  // namespace jitawk
