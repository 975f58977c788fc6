#include "runtime/support/locale.h"

#include <iconv.h>
#include <langinfo.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "runtime/support/file.h"
#include "runtime/support/shared_library.h"
#include "runtime/support/strings.h"

namespace jitawk {
namespace {

// The locale that the environment names for a category, as in "de_DE.UTF-8@euro".
class LocaleName {
public:
    explicit LocaleName(int category) {
        const char* own = category == LC_CTYPE     ? "LC_CTYPE"
                          : category == LC_TIME    ? "LC_TIME"
                          : category == LC_NUMERIC ? "LC_NUMERIC"
                                                   : "LC_COLLATE";
        for (const char* variable : {"LANG", own, "LC_ALL"}) {
            const char* value = std::getenv(variable);
            if (value == nullptr || *value == 0) continue;
            variable_ = variable;
            name_ = value;
        }
    }

    std::string setting() const { return concat(variable_, '=', name_); }
    bool is_c() const { return language() == "C" || language() == "POSIX"; }
    bool is_utf8() const {
        std::string_view codeset = name_.substr(name_.find('.') + 1);
        codeset = codeset.substr(0, codeset.find('@'));
        return equal_ignoring_ascii_case(codeset, "UTF-8") || equal_ignoring_ascii_case(codeset, "utf8");
    }
    // In these the capital of i keeps its dot. All other languages have the letters of C.UTF-8.
    bool is_turkic() const {
        constexpr std::string_view kLanguages[] = {"az", "crh", "ku", "tr", "tt"};
        return std::ranges::count(kLanguages, language()) > 0;
    }

private:
    std::string_view language() const { return name_.substr(0, name_.find_first_of("_.@")); }

    std::string_view variable_;
    std::string_view name_ = "C";
};

}  // namespace

bool has_converter(const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    return reinterpret_cast<intptr_t>(converter) != -1 && iconv_close(converter) == 0;
}

locale_t load_locale(int category) {
    locale_t locale = newlocale(LC_ALL_MASK, "C", nullptr);
    for (const int mask : {1 << category, LC_CTYPE_MASK}) {
        if (const locale_t changed = newlocale(mask, "", locale)) locale = changed;
    }
    return locale;
}

bool lacks_locale(int category) {
    if (!is_static_executable() || LocaleName(category).is_c()) return false;
    const locale_t locale = newlocale(1 << category, "", nullptr);
    if (locale != nullptr) freelocale(locale);
    return locale == nullptr;
}

void refuse_locale(int category) {
    write_all(STDERR_FILENO, concat(program_invocation_short_name, ": the locale of ", LocaleName(category).setting(),
                                    " cannot be loaded; install it, or set LC_ALL=C.UTF-8\n"));
    _exit(2);
}

void adopt_collation() {
    if (std::setlocale(LC_COLLATE, "") == nullptr && lacks_locale(LC_COLLATE)) refuse_locale(LC_COLLATE);
}

bool adopt_character_set() {
    if (std::setlocale(LC_CTYPE, "") != nullptr) {
        if (std::string_view(nl_langinfo(CODESET)) == "UTF-8") return true;
        if (is_static_executable() && !has_converter(nl_langinfo(CODESET))) refuse_locale(LC_CTYPE);
        return false;
    }
    // The letters of C.UTF-8 are built in.
    const LocaleName name(LC_CTYPE);
    if (name.is_utf8() && (name.is_c() || (is_static_executable() && !name.is_turkic()))) return true;
    if (lacks_locale(LC_CTYPE)) refuse_locale(LC_CTYPE);
    return false;
}

}  // namespace jitawk
