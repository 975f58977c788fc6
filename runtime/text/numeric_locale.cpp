#include "runtime/text/numeric_locale.h"

#include <climits>

#include "runtime/support/locale.h"

namespace jitawk {

locale_t numeric_locale() {
    static const locale_t locale = [] {
        if (lacks_locale(LC_NUMERIC)) refuse_locale(LC_NUMERIC);
        return load_locale(LC_NUMERIC);
    }();
    return locale;
}

// In a static executable, nl_langinfo_l() answers for the thread's locale, whichever it is given.
std::string_view ask_numeric_locale(nl_item item) {
    const NumericLocaleScope scope(true);
    return nl_langinfo(item);
}

char local_decimal_point() {
    const std::string_view point = ask_numeric_locale(RADIXCHAR);
    return point.size() == 1 ? point.front() : '.';
}

// The sizes count from the right, and the last one repeats.
std::string group_digits(std::string_view digits) {
    const std::string_view separator = ask_numeric_locale(THOUSEP);
    std::string_view sizes = ask_numeric_locale(GROUPING);
    std::string reversed;
    while (!sizes.empty() && sizes[0] > 0 && sizes[0] != CHAR_MAX && digits.size() > static_cast<size_t>(sizes[0])) {
        reversed.append(digits.rbegin(), digits.rbegin() + sizes[0]).append(separator.rbegin(), separator.rend());
        digits.remove_suffix(static_cast<size_t>(sizes[0]));
        if (sizes.size() > 1) sizes.remove_prefix(1);
    }
    return std::string(digits).append(reversed.rbegin(), reversed.rend());
}

}  // namespace jitawk
