// LC_NUMERIC, which is loaded at first need and never made the process's own.
#pragma once

#include <langinfo.h>

#include <clocale>
#include <string>

namespace jitawk {

locale_t numeric_locale();
std::string_view ask_numeric_locale(nl_item item);

// A full stop if the locale's is more than one byte.
char local_decimal_point();

// With the locale's separators between groups.
std::string group_digits(std::string_view digits);

// Makes the C library follow it on this thread, if that is wanted.
class NumericLocaleScope {
public:
    explicit NumericLocaleScope(bool is_wanted) : outer_(is_wanted ? uselocale(numeric_locale()) : nullptr) {}
    NumericLocaleScope(const NumericLocaleScope&) = delete;
    NumericLocaleScope& operator=(const NumericLocaleScope&) = delete;
    ~NumericLocaleScope() {
        if (outer_ != nullptr) uselocale(outer_);
    }

private:
    locale_t outer_;
};

}  // namespace jitawk
