#include "runtime/support/calendar.h"

#include <chrono>
#include <cstdlib>
#include <utility>

namespace jitawk {
namespace {

constexpr int64_t kDay = 86400;
constexpr size_t kDaysKept = 1024;
// Well within the years of <chrono>.
constexpr int64_t kFarthest = int64_t{1} << 39;

int64_t day_number(int64_t seconds) { return seconds / kDay - (seconds % kDay < 0 ? 1 : 0); }

std::optional<std::tm> ask_library(std::time_t seconds, Calendar::Zone zone) {
    std::tm date{};
    const std::tm* result = zone == Calendar::Zone::Utc ? gmtime_r(&seconds, &date) : localtime_r(&seconds, &date);
    return result != nullptr ? std::optional(date) : std::nullopt;
}

// With the offset and zone of `date`.
std::tm work_out(int64_t seconds, std::tm date) {
    using namespace std::chrono;
    seconds += date.tm_gmtoff;
    const sys_days day{days(day_number(seconds))};
    const year_month_day parts(day);
    const auto time = static_cast<int>(seconds - day_number(seconds) * kDay);
    date.tm_sec = time % 60;
    date.tm_min = time / 60 % 60;
    date.tm_hour = time / 3600;
    date.tm_mday = static_cast<int>(unsigned{parts.day()});
    date.tm_mon = static_cast<int>(unsigned{parts.month()}) - 1;
    date.tm_year = int{parts.year()} - 1900;
    date.tm_wday = static_cast<int>(weekday(day).c_encoding());
    date.tm_yday = static_cast<int>((day - sys_days(parts.year() / January / 1)).count());
    return date;
}

bool have_same_zone(const std::tm& one, const std::tm& other) {
    return one.tm_gmtoff == other.tm_gmtoff && one.tm_isdst == other.tm_isdst && one.tm_zone == other.tm_zone;
}

// What mktime() gives after a call for a date that many days away.
int64_t seconds_after_call(std::tm date, int days_away) {
    std::tm other = date;
    other.tm_mday += days_away;
    std::mktime(&other);
    return std::mktime(&date);
}

}  // namespace

// A zone that counts leap seconds has no even days.
const Calendar::Day& Calendar::day_of(int64_t seconds, Zone zone) {
    days_.resize(2 * kDaysKept);
    const int64_t number = day_number(seconds);
    Day& day = days_[static_cast<size_t>(number) % kDaysKept + (zone == Zone::Utc ? 0 : kDaysKept)];
    if (day.number == number) return day;
    const std::optional<std::tm> first = ask_library(number * kDay, zone);
    const std::optional<std::tm> last = ask_library(number * kDay + kDay - 1, zone);
    const auto is_plain = [](const std::tm& date, int64_t moment) {
        return date.tm_sec == work_out(moment, date).tm_sec;
    };
    const bool is_even = first && last && have_same_zone(*first, *last) && is_plain(*first, number * kDay) &&
                         is_plain(*last, number * kDay + kDay - 1);
    return day = {number, is_even, first.value_or(std::tm{})};
}

std::optional<std::tm> Calendar::to_date(int64_t seconds, Zone zone) {
    if (std::abs(seconds) > kFarthest) return ask_library(seconds, zone);
    const Day& day = day_of(seconds, zone);
    return day.is_even ? work_out(seconds, day.start) : ask_library(seconds, zone);
}

int64_t Calendar::seconds_in_utc(std::tm date) {
    using namespace std::chrono;
    const int year_number = date.tm_year + 1900;
    if (std::abs(year_number) > 30000 || date.tm_mon < 0 || date.tm_mon > 11) return timegm(&date);
    const sys_days first = year(year_number) / (date.tm_mon + 1) / 1;
    return (((first.time_since_epoch().count() + date.tm_mday - 1) * 24 + date.tm_hour) * 60 + date.tm_min) * 60 +
           date.tm_sec;
}

// No offset is as large as a day, so the moment lies in one of three days.
std::optional<int64_t> Calendar::try_local_seconds(const std::tm& date) {
    if (date.tm_sec < 0 || date.tm_sec > 59 || std::abs(date.tm_year) > 10000 || date.tm_mon < 0 || date.tm_mon > 11)
        return std::nullopt;
    const int64_t seconds = seconds_in_utc(date);
    if (std::abs(seconds) > kFarthest) return std::nullopt;
    const std::tm start = day_of(seconds, Zone::Local).start;
    for (const int64_t moment : {seconds - kDay, seconds, seconds + kDay}) {
        const Day& day = day_of(moment, Zone::Local);
        if (!day.is_even || !have_same_zone(day.start, start)) return std::nullopt;
    }
    if (std::abs(start.tm_gmtoff) >= kDay || (date.tm_isdst >= 0 && (date.tm_isdst > 0) != (start.tm_isdst > 0)))
        return std::nullopt;
    unasked = date;
    return seconds - start.tm_gmtoff;
}

std::optional<int64_t> Calendar::local_seconds(std::tm date) {
    catch_up();
    if (!std::exchange(has_history_, true) && seconds_after_call(date, -7) != seconds_after_call(date, 7))
        return std::nullopt;
    return std::mktime(&date);
}

void Calendar::catch_up() {
    has_history_ = has_history_ || unasked;
    if (unasked) std::mktime(&*unasked);
    unasked.reset();
}

}  // namespace jitawk
