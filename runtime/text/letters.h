// The classes and cases of characters in UTF-8: the locale's, or those of a built-in copy of C.UTF-8 where the process
// has no UTF-8 locale. The first call settles which.
#pragma once

#include <cwctype>
#include <string>

namespace jitawk {

// For iswctype() and towctrans().
struct Letters {
    wctrans_t upper;
    wctrans_t lower;
    wctype_t alphanumeric;
    bool is_built_in;

    // Zero if there is none of that name.
    wctype_t find_class(const std::string& name) const;
};

const Letters& utf8_letters();

}  // namespace jitawk
