#include <filesystem>
#include <fstream>

#include "runtime/parallel/yield_meter.h"
#include "runtime/support/cpu_count.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

// Simulates a run that reads a byte a microsecond on one thread. Returns the share of its time that threads had.
template <typename SpeedUp>
double share_of_threads(double seconds, double serial_share, SpeedUp speed_up) {
    constexpr double kStep = 0.0005;
    YieldMeter meter;
    double bytes = 0;
    double threaded = 0;
    for (int step = 0; step * kStep < seconds; ++step) {
        meter.take_reading({YieldMeter::Seconds(step * kStep), static_cast<uint64_t>(bytes)});
        bytes += kStep * 1e6 * (meter.uses_threads() ? speed_up(step * kStep) : 1);
        if (!meter.uses_threads()) continue;
        threaded += kStep;
        meter.note_serial_work(YieldMeter::Seconds(kStep * serial_share));
    }
    return threaded / seconds;
}

TEST_CASE("threads that pay are kept, and a short run is not interrupted") {
    const auto twice = [](double) { return 2.0; };
    CHECK(share_of_threads(0.2, 0.05, twice) == doctest::Approx(1));
    CHECK(share_of_threads(0.2, 0.5, twice) > 0.9);
    CHECK(share_of_threads(60, 0.05, twice) > 0.9);
}

TEST_CASE("threads that do not pay are given up, and tried again") {
    const auto slower = [](double) { return 0.7; };
    CHECK(share_of_threads(0.25, 0.9, slower) < 0.1);
    CHECK(share_of_threads(60, 0.01, slower) < 0.1);
    CHECK(share_of_threads(60, 0.9, [](double time) { return time < 1 ? 0.7 : 2.0; }) > 0.85);
}

TEST_CASE("a cgroup's quota is found however its controllers are listed") {
    std::string root = (std::filesystem::temp_directory_path() / "jitawk-cgroup-XXXXXX").string();
    REQUIRE(mkdtemp(root.data()) != nullptr);
    const auto write = [&](const std::string& path, std::string_view text) {
        std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
        std::ofstream(root + path) << text;
    };
    write("/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n");
    write("/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    write("/slice/cpu.max", "200000 100000\n");
    CHECK(cpus_in_groups(8, "4:cpuacct,cpu:/job/step\n", root) == 3);
    CHECK(cpus_in_groups(8, "5:memory:/\n4:cpu,cpuacct:/job\n", root) == 3);
    CHECK(cpus_in_groups(8, "4:cpuset:/job\n3:cpuacct:/job\n", root) == 8);
    CHECK(cpus_in_groups(8, "0::/slice/unit\n", root) == 2);
    std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace jitawk::test
