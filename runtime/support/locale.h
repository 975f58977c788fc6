// The environment's locale, as an object that is never made the process's own.
#pragma once

#include <clocale>
#include <initializer_list>

namespace jitawk {

// One category, and the character set. Either is C if the environment names a locale for it that is not installed.
inline locale_t load_locale(int category_mask) {
    locale_t locale = newlocale(LC_ALL_MASK, "C", nullptr);
    for (const int mask : {category_mask, LC_CTYPE_MASK}) {
        if (const locale_t changed = newlocale(mask, "", locale)) locale = changed;
    }
    return locale;
}

}  // namespace jitawk
