#include <filesystem>
#include <fstream>

#include "runtime/parallel/conveyor.h"
#include "runtime/parallel/dispatch_policy.h"
#include "runtime/support/cpu_count.h"
#include "test/unit/support.h"

namespace jitawk::test {
namespace {

constexpr uint64_t kChunk = 1000;
using End = DispatchPolicy::Yield::End;

DispatchPolicy started_policy(bool is_pipe, size_t plans = 1) {
    DispatchPolicy policy({.jobs = 4, .chunk_bytes = kChunk}, plans);
    policy.start_file(is_pipe);
    return policy;
}

DispatchPolicy::Position in_chunk(uint64_t chunk, std::optional<uint64_t> chunks_in_file = 1000) {
    const auto size = chunks_in_file ? std::optional(*chunks_in_file * kChunk) : std::nullopt;
    return {chunk * kChunk, chunk * kChunk, 1, size, false};
}

// In chunks.
uint64_t pause_after(DispatchPolicy& policy, DispatchPolicy::Yield yield) {
    policy.note_shift(kChunk, yield);
    uint64_t chunks = 0;
    while (!policy.is_due(in_chunk(1 + chunks))) ++chunks;
    return chunks;
}

TEST_CASE("threads start after a file's first record, and only for enough input") {
    const DispatchPolicy file = started_policy(false);
    CHECK_FALSE(file.is_due(in_chunk(0)));
    CHECK(file.is_due(in_chunk(1)));
    CHECK_FALSE(file.is_due(in_chunk(1, 4)));
    const DispatchPolicy pipe = started_policy(true);
    CHECK_FALSE(pipe.is_due(in_chunk(3, std::nullopt)));
    CHECK(pipe.is_due(in_chunk(4, std::nullopt)));
}

TEST_CASE("a chunk has enough records for each shard, and no more") {
    const DispatchPolicy policy({.jobs = 4}, 1);
    const auto kilobytes = [&](uint64_t record_bytes, size_t shards) {
        return policy.chunk_bytes_for_shards({0, 100 * record_bytes, 100, std::nullopt, false}, shards) >> 10;
    };
    CHECK(kilobytes(16, 0) == 256);
    CHECK(kilobytes(2, 2) == 32);
    CHECK(kilobytes(16, 2) == 64);
    CHECK(kilobytes(200, 2) == 256);
    CHECK(kilobytes(16, 32) == 512);
}

TEST_CASE("the pause doubles while threads stop early, and is short again once they have done well") {
    DispatchPolicy policy = started_policy(false);
    for (const uint64_t chunks : {2U, 4U, 8U, 16U, 32U, 64U, 128U, 256U, 256U})
        CHECK(pause_after(policy, {End::Obstacle, 4, kChunk}) == chunks);
    CHECK(pause_after(policy, {End::Obstacle, 4, 16 * kChunk}) == 1);
    CHECK(pause_after(policy, {End::Restart, 4, kChunk}) == 0);
}

TEST_CASE("a pause outlasts the copying that the next shift would do again") {
    DispatchPolicy policy = started_policy(false);
    CHECK(pause_after(policy, {End::Obstacle, 4, 16 * kChunk, 100 * kChunk}) == 400);
}

TEST_CASE("the next plan is tried before any pause, and each file begins with the first") {
    DispatchPolicy policy = started_policy(false, 2);
    CHECK(pause_after(policy, {End::PlanFailed, 4, 100 * kChunk}) == 0);
    CHECK(policy.plan() == 1);
    CHECK(pause_after(policy, {End::Obstacle, 4, 100 * kChunk}) == 1);
    CHECK(policy.plan() == 1);
    CHECK(policy.are_files_due(10 * kChunk));
    CHECK(policy.plan() == 0);
}

// Each station must see the chunks in order, and no chunk may be committed before it has been through every step.
class CheckedLine final : public Conveyor::Line {
public:
    static constexpr uint64_t kChunks = 3000;

    explicit CheckedLine(uint64_t failing) : failing_(failing) {}

    Conveyor::Claim claim(uint64_t chunk, size_t) override {
        return chunk < kChunks ? Conveyor::Claim::Made : Conveyor::Claim::Never;
    }
    bool work(Conveyor::Task task) override {
        if (stations[task.step] > 0 && next_[task.step][task.station]++ != task.chunk) ++faults;
        ++visits_[task.chunk];
        return task.chunk != failing_ || task.step != 3;
    }
    bool commit(uint64_t chunk) override {
        if (chunk != committed++ || visits_[chunk] != 9) ++faults;
        return true;
    }

    const std::vector<size_t> stations{0, 1, 0, 5, 0};
    std::atomic<int> faults = 0;
    uint64_t committed = 0;

private:
    uint64_t failing_;
    std::array<std::array<uint64_t, 5>, 5> next_{};
    std::array<std::atomic<int>, kChunks> visits_{};
};

TEST_CASE("the conveyor keeps order, and stops before a chunk that fails") {
    ThreadPool pool(16);
    for (const size_t threads : {1U, 2U, 3U, 16U}) {
        for (const uint64_t failing : {uint64_t{0}, uint64_t{1234}, CheckedLine::kChunks}) {
            CheckedLine line(failing);
            Conveyor(line, line.stations, pool.provide(threads)).run(pool);
            CHECK(line.faults == 0);
            CHECK(line.committed == failing);
        }
    }
}

TEST_CASE("a cgroup's limits are found however its controllers are listed") {
    std::string root = (std::filesystem::temp_directory_path() / "jitawk-cgroup-XXXXXX").string();
    REQUIRE(mkdtemp(root.data()) != nullptr);
    const auto write = [&](const std::string& path, std::string_view text) {
        std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
        std::ofstream(root + path) << text;
    };
    write("/cpu,cpuacct/job/cpu.cfs_quota_us", "300000\n");
    write("/cpu,cpuacct/job/cpu.cfs_period_us", "100000\n");
    write("/slice/cpu.max", "200000 100000\n");
    CHECK(cpus_in_groups(8, {"4:cpuacct,cpu:/job/step\n", root}) == 3);
    CHECK(cpus_in_groups(8, {"5:memory:/\n4:cpu,cpuacct:/job\n", root}) == 3);
    CHECK(cpus_in_groups(8, {"4:cpuset:/job\n3:cpuacct:/job\n", root}) == 8);
    CHECK(cpus_in_groups(8, {"0::/slice/unit\n", root}) == 2);
    write("/slice/memory.max", "5000000\n");
    write("/slice/unit/memory.max", "max\n");
    write("/memory/job/memory.limit_in_bytes", "7000000\n");
    write("/memory/memory.limit_in_bytes", "9223372036854771712\n");
    CHECK(memory_in_groups({"0::/slice/unit\n", root}) == 5000000);
    CHECK(memory_in_groups({"5:memory:/job/step\n", root}) == 7000000);
    CHECK_FALSE(memory_in_groups({"5:memory:/\n", root}));
    std::filesystem::remove_all(root);
}

}  // namespace
}  // namespace jitawk::test
