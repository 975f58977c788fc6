#include <filesystem>
#include <fstream>

#include "runtime/parallel/dispatch_policy.h"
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

constexpr uint64_t kChunk = 1000;

DispatchPolicy started_policy(bool is_pipe) {
    DispatchPolicy policy({.jobs = 4, .chunk_bytes = kChunk});
    policy.start_file(is_pipe);
    return policy;
}

DispatchPolicy::Position in_chunk(uint64_t chunk, std::optional<uint64_t> chunks_in_file = 1000) {
    const auto size = chunks_in_file ? std::optional(*chunks_in_file * kChunk) : std::nullopt;
    return {chunk * kChunk, 1, chunk * kChunk, 1, size, false};
}

TEST_CASE("threads start after a file's first record, only for enough input, and no more than it has chunks") {
    DispatchPolicy file = started_policy(false);
    CHECK_FALSE(file.is_due(in_chunk(0), true));
    CHECK(file.is_due(in_chunk(1), true));
    CHECK_FALSE(file.is_due(in_chunk(1, 4), true));
    CHECK(file.choose_jobs(3, in_chunk(1), {}) == 3);
    CHECK(file.choose_jobs(100, in_chunk(1), {}) == 4);
    DispatchPolicy pipe = started_policy(true);
    CHECK_FALSE(pipe.is_due(in_chunk(3, std::nullopt), true));
    CHECK(pipe.is_due(in_chunk(4, std::nullopt), true));
}

TEST_CASE("the pause doubles while threads stop early, and is short again once they have done well") {
    DispatchPolicy policy = started_policy(false);
    const auto next_pause = [&] {
        policy.pause(0, false);
        uint64_t chunks = 0;
        while (!policy.is_due(in_chunk(chunks), true)) ++chunks;
        return chunks;
    };
    for (const uint64_t chunks : {2U, 4U, 8U, 16U, 32U, 64U, 128U, 256U, 256U}) CHECK(next_pause() == chunks);
    for (int chunk = 0; chunk < 16; ++chunk) policy.note_chunk(kChunk, {});
    CHECK(next_pause() == 1);
}

TEST_CASE("workers wait while most records bring a new key") {
    DispatchPolicy policy({.jobs = 4});
    const auto jobs_after = [&](int64_t records, size_t elements) {
        return policy.choose_jobs(100, {.bytes = 1 << 24, .records = records}, {elements});
    };
    CHECK(jobs_after(1000, 900) == 0);
    CHECK(jobs_after(2000, 1000) == 4);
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
