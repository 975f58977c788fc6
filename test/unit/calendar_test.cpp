#include "runtime/support/calendar.h"

#include "test/unit/support.h"

namespace jitawk::test {
namespace {

std::string spell(const std::tm& date) {
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%F %T %j %w %z %Z", &date)};
}

TEST_CASE("a calendar agrees with the C library") {
    Random random(1);
    for (const char* zone : {"Europe/Oslo", "Australia/Lord_Howe", "Pacific/Apia", "right/UTC", "UTC"}) {
        setenv("TZ", zone, 1);
        tzset();
        Calendar calendar;
        for (int round = 0; round < 10'000; ++round) {
            const std::time_t seconds = round % 4 == 0
                                            ? static_cast<int64_t>(random.below(8'000'000'000)) - 4'000'000'000
                                            : 1'300'000'000 + static_cast<int64_t>(random.below(50'000'000));
            std::tm date{};
            CHECK(spell(calendar.to_date(seconds, Calendar::Zone::Utc).value_or(std::tm{})) ==
                  spell(*gmtime_r(&seconds, &date)));
            CHECK(spell(calendar.to_date(seconds, Calendar::Zone::Local).value_or(std::tm{})) ==
                  spell(*localtime_r(&seconds, &date)));
            date.tm_isdst = random.pick({-1, -1, 0, 1});
            date.tm_mday += random.pick({0, 0, 40});
            if (const std::optional<int64_t> quick = calendar.try_local_seconds(date)) CHECK(*quick == mktime(&date));
        }
    }
}

}  // namespace
}  // namespace jitawk::test
