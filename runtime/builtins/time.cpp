#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <ctime>
#include <thread>

#include "runtime/builtins/functions.h"
#include "runtime/support/locale.h"
#include "runtime/support/shared_library.h"

namespace jitawk::builtin {
namespace {

// The program may have changed ENVIRON["TZ"].
void adopt_time_zone(Context& context) {
    if (context.environment == nullptr) return;
    const Value* wanted = context.environment->find_named("TZ");
    const char* current = std::getenv("TZ");
    const bool is_set = wanted != nullptr && wanted->kind() != Kind::Array;
    const std::string zone = is_set ? to_string(context.conversions, *wanted) : "";
    if (current == nullptr ? !is_set : is_set && zone == current) return;
    context.errors.leave_if_worker();
    context.calendar.forget();
    if (is_set) {
        setenv("TZ", zone.c_str(), 1);
    } else {
        unsetenv("TZ");
    }
    tzset();
}

// Whether TZ is a rule such as "CET-1CEST,M3.5.0,M10.5.0/3", or names a file that is there.
bool is_known_zone(std::string_view zone) {
    if (zone.starts_with(':')) zone.remove_prefix(1);
    if (zone.empty() || zone == "UTC" || zone == "GMT" || contains(zone, ',')) return true;
    if (!contains(zone, '/') && is_digit(zone.back())) return true;
    const char* folder = std::getenv("TZDIR");
    const std::string path = zone.starts_with('/')
                                 ? std::string(zone)
                                 : concat(folder != nullptr ? folder : "/usr/share/zoneinfo", '/', zone);
    return access(path.c_str(), R_OK) == 0;
}

// The C library takes a missing zone for UTC, and so does gawk. A static executable is made to run without such files.
void require_time_zone(Context& context) {
    if (context.calendar.has_checked_zone) return;
    const char* zone = std::getenv("TZ");
    if (zone != nullptr && is_static_executable() && !is_known_zone(zone))
        context.fail(concat("the time zone ", in_quotes(zone),
                            " is not installed; install it, or give TZ a rule such as CET-1CEST,M3.5.0,M10.5.0/3"));
    context.calendar.has_checked_zone = true;
}

int64_t library_seconds(Context& context, const std::tm& date) {
    context.errors.leave_if_worker();
    const std::optional<int64_t> seconds = context.calendar.local_seconds(date);
    if (!seconds)
        context.fail("this time is in a change of the clocks, where mktime() depends on a call in an earlier part");
    return *seconds;
}

int64_t local_seconds(Context& context, const std::tm& date) {
    adopt_time_zone(context);
    require_time_zone(context);
    const std::optional<int64_t> seconds = context.calendar.try_local_seconds(date);
    return seconds ? *seconds : library_seconds(context, date);
}

// Whether it has a name of a month or a day, or another of the locale's forms.
bool uses_locale(std::string_view format) {
    for (size_t start = 0; (start = format.find('%', start)) != std::string_view::npos; ++start) {
        start = format.find_first_not_of("_-^#0123456789", start + 1);
        if (start == std::string_view::npos) break;
        if (contains("aAbBchpPrxXEO", format[start])) return true;
    }
    return false;
}

// Loaded at first need, to keep it out of every start-up.
locale_t time_locale(std::string_view format) {
    static const locale_t locale = load_locale(LC_TIME);
    static const bool is_lacking = lacks_locale(LC_TIME);
    if (is_lacking && uses_locale(format)) refuse_locale(LC_TIME);
    return locale;
}

// The C library works out %s by mktime(), whose answers depend on the call before. So it must count as such a call.
void write_seconds_out(Context& context, std::string& format, const std::tm& date) {
    for (size_t start = 0; (start = format.find('%', start)) != std::string::npos;) {
        const size_t letter = format.find_first_not_of("_-^#0123456789EO", start + 1);
        if (letter == std::string::npos) break;
        if (format[letter] == 's' && letter == start + 1) {
            format.replace(start, 2, concat(local_seconds(context, date)));
            continue;
        }
        // With flags or a width it is left to the library, whose calls must then come in order.
        if (format[letter] == 's') library_seconds(context, date);
        start = letter + 1;
    }
}

bool is_flag_set(Context& context, Arguments arguments, size_t index) {
    return arguments.size() > index && is_true(context.conversions, arguments[index]);
}

// As strtol() reads one; it stops growing once it is out of any date's range.
std::optional<int64_t> take_integer(std::string_view& text) {
    while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
    const bool is_negative = text.starts_with('-');
    if (is_negative || text.starts_with('+')) text.remove_prefix(1);
    if (text.empty() || !is_digit(text.front())) return std::nullopt;
    int64_t value = 0;
    for (; !text.empty() && is_digit(text.front()); text.remove_prefix(1))
        value = std::min(value * 10 + (text.front() - '0'), int64_t{1} << 40);
    return is_negative ? -value : value;
}

}  // namespace

Value systime(Context&, Arguments) {
    using namespace std::chrono;
    return number(duration_cast<seconds>(system_clock::now().time_since_epoch()).count());
}

Value mktime(Context& context, Arguments arguments) {
    std::string_view text = to_text(context.conversions, context.working.scratch, arguments[0]).view();
    std::array<int, 7> parts{0, 0, 0, 0, 0, 0, -1};
    size_t count = 0;
    for (; count < parts.size(); ++count) {
        const std::optional<int64_t> part = take_integer(text);
        if (!part) break;
        if (std::abs(*part) > 2'000'000'000) return number(-1);
        parts[count] = static_cast<int>(*part);
    }
    if (count < 6) return number(-1);
    std::tm time{parts[5], parts[4], parts[3], parts[2], parts[1] - 1, parts[0] - 1900, 0, 0, parts[6], 0, nullptr};
    return number(is_flag_set(context, arguments, 1) ? Calendar::seconds_in_utc(time) : local_seconds(context, time));
}

Value strftime(Context& context, Arguments arguments) {
    const Value* given = arguments.empty() ? context.find_procinfo("strftime") : arguments.data();
    const double moment = to_number(context.conversions, arguments.size() > 1 ? arguments[1] : systime(context, {}));
    if (!(std::abs(moment) < 0x1p52)) return Text::empty();
    adopt_time_zone(context);
    const Calendar::Zone zone = is_flag_set(context, arguments, 2) ? Calendar::Zone::Utc : Calendar::Zone::Local;
    if (zone == Calendar::Zone::Local) require_time_zone(context);
    const std::optional<std::tm> time = context.calendar.to_date(to_index(moment), zone);
    if (!time) return Text::empty();
    // The added space tells an empty result from one that does not fit.
    std::string& format = context.working.date_format.assign(1, ' ');
    format += given != nullptr && given->kind() != Kind::Array
                  ? to_text(context.conversions, context.working.scratch, *given).view()
                  : "%a %b %e %H:%M:%S %Z %Y";
    if (contains(format, 's')) write_seconds_out(context, format, *time);
    for (size_t room = 256; room < (format.size() + 1000) * 1000; room *= 4) {
        context.working.scratch.clear();
        char* const result = context.working.scratch.prepare(room);
        const size_t size = strftime_l(result, room, format.c_str(), &*time, time_locale(format));
        if (size > 0) return context.heap.copy({result + 1, size - 1});
    }
    context.fail("the result of strftime is too long");
}

Value strptime(Context& context, Arguments arguments) {
    std::tm time{};
    time.tm_isdst = -1;
    const std::string format = to_string(context.conversions, arguments[1]);
    if (strptime_l(to_string(context.conversions, arguments[0]).c_str(), format.c_str(), &time, time_locale(format)) ==
        nullptr)
        return number(-1);
    return number(local_seconds(context, time));
}

Value gettimeofday(Context& context, Arguments) {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    return fraction(context, static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) / 1e9);
}

Value sleep(Context& context, Arguments arguments) {
    const double seconds = to_number(context.conversions, arguments[0]);
    if (!(seconds >= 0)) return failure(context, EINVAL);
    constexpr double kLongest = 1e9;
    const auto time =
        std::chrono::duration_cast<Waiter::Duration>(std::chrono::duration<double>(std::min(seconds, kLongest)));
    const auto end = std::chrono::steady_clock::now() + time;
    context.streams.held.before_reading(-1, time, false);
    std::this_thread::sleep_until(end);
    return number(0);
}

}  // namespace jitawk::builtin
