#include "runtime/text/letters.h"

#include <langinfo.h>

#include "runtime/support/embed.h"
#include "runtime/support/memory.h"

JITAWK_EMBED(jitawk_utf8_locale, JITAWK_UTF8_LETTERS)

namespace jitawk {
namespace {

// The file is glibc's LC_CTYPE: two words, the offset of each item, and the items. To glibc, a class or a case is the
// address of its item.
const char* locale_item(size_t index) {
    const char* file = jitawk_utf8_locale().data();
    return file + load<uint32_t>(file + (2 + index) * sizeof(uint32_t));
}

// One item lists names, and another numbers the item of the first. Null if the name is not listed.
const char* find_locale_table(nl_item names, nl_item first_table, std::string_view wanted) {
    size_t index = load<uint32_t>(locale_item(_NL_ITEM_INDEX(first_table)));
    for (const char* name = locale_item(_NL_ITEM_INDEX(names)); *name != 0; name += std::strlen(name) + 1, ++index) {
        if (name == wanted) return locale_item(index);
    }
    return nullptr;
}

wctype_t built_in_class(std::string_view name) {
    return reinterpret_cast<wctype_t>(find_locale_table(_NL_CTYPE_CLASS_NAMES, _NL_CTYPE_CLASS_OFFSET, name));
}

wctrans_t built_in_case(std::string_view name) {
    return reinterpret_cast<wctrans_t>(find_locale_table(_NL_CTYPE_MAP_NAMES, _NL_CTYPE_MAP_OFFSET, name));
}

}  // namespace

wctype_t Letters::find_class(const std::string& name) const {
    return is_built_in ? built_in_class(name) : std::wctype(name.c_str());
}

const Letters& utf8_letters() {
    static const Letters letters =
        std::string_view(nl_langinfo(CODESET)) == "UTF-8"
            ? Letters{std::wctrans("toupper"), std::wctrans("tolower"), std::wctype("alnum"), false}
            : Letters{built_in_case("toupper"), built_in_case("tolower"), built_in_class("alnum"), true};
    return letters;
}

}  // namespace jitawk
