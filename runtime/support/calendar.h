// Between seconds and dates.
//
// The C library takes one lock for every conversion, so threads would queue there. This asks it only about the first
// and last second of each day. Where those agree with plain arithmetic at one offset, so does the rest of the day.
#pragma once

#include <cstdint>
#include <ctime>
#include <optional>
#include <vector>

namespace jitawk {

class Calendar {
public:
    enum class Zone : uint8_t { Utc, Local };

    // As gmtime() and localtime().
    std::optional<std::tm> to_date(int64_t seconds, Zone zone);
    // As timegm().
    static int64_t seconds_in_utc(std::tm date);
    // As mktime(), except near a change of offset.
    std::optional<int64_t> try_local_seconds(const std::tm& date);
    // As mktime(). For the hour that comes twice, its answer depends on its last call.
    std::optional<int64_t> local_seconds(std::tm date);
    // Says that the last call was in another process. Until the next, local_seconds() has no answer for that hour.
    void lose_history() {
        unasked.reset();
        has_history_ = false;
    }

    // Call before the time zone changes.
    void forget() {
        catch_up();
        days_.clear();
        has_checked_zone = false;
    }

    // The last date that mktime() would have been given, if it was not.
    std::optional<std::tm> unasked;
    bool has_checked_zone = false;

private:
    struct Day {
        int64_t number = INT64_MIN;
        bool is_even = false;
        std::tm start{};
    };

    const Day& day_of(int64_t seconds, Zone zone);
    void catch_up();

    std::vector<Day> days_;
    bool has_history_ = true;
};

}  // namespace jitawk
