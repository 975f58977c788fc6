// The environment's locale. Where its files are missing, C stands in for it, as in gawk. But a static executable is
// made to run where there are no such files, and must not change its answers there: it stops with a message.
#pragma once

#include <clocale>

namespace jitawk {

// Whether the C library can decode it.
bool has_converter(const char* encoding);

// One category, and the character set, as an object that is never made the process's own.
locale_t load_locale(int category);
// Whether an answer that depends on the category must be refused.
bool lacks_locale(int category);
[[noreturn]] void refuse_locale(int category);

// Make the category the process's own.
void adopt_collation();
// Returns whether characters are UTF-8.
bool adopt_character_set();

}  // namespace jitawk
