#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <ctime>

#include "runtime/builtins/functions.h"

namespace jitawk::builtin {
namespace {

// The program may have changed ENVIRON["TZ"].
void adopt_time_zone(Context& context) {
    if (context.environment == nullptr) return;
    const Value* wanted = context.environment->find_named("TZ");
    const char* current = std::getenv("TZ");
    if (wanted == nullptr || wanted->kind() == Kind::Array) {
        if (current == nullptr) return;
        unsetenv("TZ");
    } else {
        const std::string zone = to_string(context, *wanted);
        if (current != nullptr && zone == current) return;
        setenv("TZ", zone.c_str(), 1);
    }
    tzset();
}

// Loaded at first need, to keep it out of every start-up.
locale_t time_locale() {
    static const locale_t locale = [] {
        const locale_t chosen = newlocale(LC_TIME_MASK | LC_CTYPE_MASK, "", nullptr);
        return chosen != nullptr ? chosen : newlocale(LC_ALL_MASK, "C", nullptr);
    }();
    return locale;
}

bool is_flag_set(Context& context, Arguments arguments, size_t index) {
    return arguments.size() > index && is_true(context, arguments[index]);
}

}  // namespace

Value systime(Context& context, Arguments arguments) {
    return number(to_index(gettimeofday(context, arguments).as_number()));
}

Value mktime(Context& context, Arguments arguments) {
    const std::string text = to_string(context, arguments[0]);
    std::array<int, 7> parts{0, 0, 0, 0, 0, 0, -1};
    size_t count = 0;
    for (const char* next = text.c_str(); count < parts.size(); ++count) {
        char* end = nullptr;
        const long part = std::strtol(next, &end, 10);
        if (end == next) break;
        if (part < -2'000'000'000 || part > 2'000'000'000) return number(-1);
        parts[count] = static_cast<int>(part);
        next = end;
    }
    if (count < 6) return number(-1);
    std::tm time{parts[5], parts[4], parts[3], parts[2], parts[1] - 1, parts[0] - 1900, 0, 0, parts[6], 0, nullptr};
    adopt_time_zone(context);
    return number(is_flag_set(context, arguments, 1) ? timegm(&time) : std::mktime(&time));
}

Value strftime(Context& context, Arguments arguments) {
    const Value* given = arguments.empty() ? context.find_procinfo("strftime") : arguments.data();
    // The added space tells an empty result from one that does not fit.
    const std::string format = ' ' + (given != nullptr && given->kind() != Kind::Array ? to_string(context, *given)
                                                                                       : "%a %b %e %H:%M:%S %Z %Y");
    const double moment = to_number(context, arguments.size() > 1 ? arguments[1] : systime(context, {}));
    if (!(std::abs(moment) < 0x1p52)) return Text::empty();
    const std::time_t seconds = to_index(moment);
    adopt_time_zone(context);
    std::tm time{};
    if ((is_flag_set(context, arguments, 2) ? gmtime_r(&seconds, &time) : localtime_r(&seconds, &time)) == nullptr)
        return Text::empty();
    for (std::string result(256, '\0'); result.size() < (format.size() + 1000) * 1000;
         result.resize(result.size() * 4)) {
        const size_t size = strftime_l(result.data(), result.size(), format.c_str(), &time, time_locale());
        if (size > 0) return context.heap.copy(std::string_view(result).substr(1, size - 1));
    }
    context.fail("the result of strftime is too long");
}

Value strptime(Context& context, Arguments arguments) {
    std::tm time{};
    time.tm_isdst = -1;
    if (::strptime(to_string(context, arguments[0]).c_str(), to_string(context, arguments[1]).c_str(), &time) ==
        nullptr)
        return number(-1);
    adopt_time_zone(context);
    return number(std::mktime(&time));
}

Value gettimeofday(Context&, Arguments) {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    return number(static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9);
}

Value sleep(Context& context, Arguments arguments) {
    const double seconds = to_number(context, arguments[0]);
    if (!(seconds >= 0)) return failure(context, EINVAL);
    timespec time{to_index(seconds), 0};
    time.tv_nsec = to_index((seconds - static_cast<double>(time.tv_sec)) * 1e9);
    while (nanosleep(&time, &time) != 0) {
        if (errno != EINTR) return failure(context, errno);
    }
    return number(0);
}

}  // namespace jitawk::builtin
