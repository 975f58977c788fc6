#include "runtime/parallel/dispatcher.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "runtime/io/compression.h"
#include "runtime/parallel/operand_supply.h"
#include "runtime/parallel/snapshot.h"

namespace jitawk {
namespace {

// The work in the leading regular files, in bytes, counted up to `enough`; opening one counts as a page. A lone
// compressed file gives zero, since threads share it better once it is open, through take_turn().
uint64_t estimate_bytes(std::span<const FileOperand> files, uint64_t enough) {
    constexpr uint64_t kBytesPerFile = 4096;
    uint64_t bytes = 0;
    for (const FileOperand& file : files) {
        struct stat status{};
        if (bytes >= enough || stat(file.name.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) break;
        const bool is_compressed = compression_by_name(file.name) != nullptr;
        if (is_compressed && files.size() == 1) break;
        bytes +=
            static_cast<uint64_t>(status.st_size) * (is_compressed ? DispatchPolicy::kExpansion : 1) + kBytesPerFile;
    }
    return bytes;
}

}  // namespace

Dispatcher::Dispatcher(Context& context)
    : context_(context), pool_(context.serial->pool), policy_(context.options, context.program.image.plans.size()) {
    for (const PlanImage& plan : context.program.image.plans) {
        std::vector<uint8_t>& combines = combines_.emplace_back();
        for (const FamilyImage& family : plan.families)
            combines.push_back(family.is_summed && context.options.uses(Optimisation::CombinedSums) ? 1 : 0);
    }
}

DispatchPolicy::Position Dispatcher::position() const {
    const MainInput& input = context_.input;
    return {input.bytes_read(), input.reader.offset(), context_.file_record_number, input.file().size,
            input.file().is_compressed};
}

void Dispatcher::note_cause(std::string_view cause) {
    if (pool_.is_timed) ++context_.serial->statistics.serial_causes[std::string(cause)];
}

std::string_view Dispatcher::find_hindrance() const {
    // Only the text of a worker's record comes back, and that is the last if the lines after it are passed over.
    if (context_.program.image.end_sees_changed_fields && context_.options.has_column_names())
        return "END reads fields that the rules assign to";
    if (plan().group > 1 && (context_.options.csv || !context_.record_separator.is_indexed()))
        return "getline takes records in groups, which cannot be counted in this format";
    // A shard cannot tell a field from stored text, whose marks for fractions and thousands would then differ.
    if (context_.conversions.do_sources_differ && !plan().cores.empty()) return "the inputs write numbers differently";
    if (!context_.record_separator.is_indexed() && !SeparatorSearch::suits(context_.record_separator, context_.options))
        return "this RS must be searched for in order";
    if (!Committer::can_count(context_, plan())) return "a counter is not a whole number";
    return "";
}

void Dispatcher::take_turn() {
    while (policy_.is_due(position())) {
        const DispatchPolicy::Position at = position();
        if (pool_.most_threads() == 1 || policy_.are_records_too_long(at, pool_.most_threads())) return;
        // A larger pipe means fewer switches between the two processes.
        if (!at.file_size) fcntl(context_.input.file().file->descriptor(), F_SETPIPE_SZ, 1 << 20);
        const uint64_t chunks = policy_.chunks_left_in_file(at);
        const auto make_supply = [&](Cutting cutting, size_t bytes) {
            return make_chunk_supply(context_, cutting, bytes);
        };
        // A compressed file may prove long enough for more jobs.
        work_shift(chunks, make_supply, [&](size_t jobs) {
            return chunks <= jobs && jobs < pool_.most_threads() &&
                   policy_.chunks_left_in_file(position()) > 2 * chunks;
        });
    }
}

void Dispatcher::take_files() {
    constexpr size_t kFilesLookedAt = 256;
    constexpr size_t kMostFilesAtOnce = 4096;
    if (!policy_.are_files_due(context_.input.bytes_read()) || context_.program.image.end_sees_changed_fields) return;
    std::vector<FileOperand> files = context_.input.plain_files_ahead(kFilesLookedAt);
    const size_t chunk_bytes = policy_.chunk_bytes();
    const auto count_chunks = [&](uint64_t enough) {
        return estimate_bytes(files, enough * chunk_bytes) / chunk_bytes;
    };
    if (files.empty() || !context_.input.is_next(files[0]) ||
        count_chunks(DispatchPolicy::kFewestChunks) < DispatchPolicy::kFewestChunks || pool_.most_threads() == 1)
        return policy_.note_files(false);
    files = context_.input.plain_files_ahead(kMostFilesAtOnce);
    const auto make_supply = [&](Cutting cutting, size_t bytes) {
        return make_operand_supply(context_, std::move(files), cutting, bytes);
    };
    policy_.note_files(work_shift(count_chunks(pool_.most_threads()), make_supply, [](size_t) { return false; }) > 0);
}

// A thread that would get no chunk is not started.
uint64_t Dispatcher::work_shift(uint64_t chunks, const MakeSupply& make_supply,
                                std::function<bool(size_t)> wants_restart) {
    constexpr size_t kBytesPerJob = size_t{8} << 20;
    const std::string_view hindrance = find_hindrance();
    const size_t jobs = hindrance.empty() ? pool_.provide(chunks, kBytesPerJob) : 1;
    if (jobs == 1) {
        note_cause(hindrance.empty() ? "there is no room for another thread" : hindrance);
        policy_.note_shift(context_.input.bytes_read(), {DispatchPolicy::Yield::End::PlanFailed});
        return 0;
    }
    const auto start = std::chrono::steady_clock::now();
    context_.input.expect_work(jobs * policy_.chunk_bytes());
    Shift shift(context_, plan(), jobs, combines_[policy_.plan()]);
    Crew::Outcome outcome{{Stop::Cause::LargeGuess}};
    if (std::string guessed; save_variables(context_, shift.guessed, guessed)) {
        stocks_.resize(std::max(stocks_.size(), shift.shard_count() * plan().cores.size()));
        for (HeapStock& stock : stocks_) context_.heap.pay_back(stock);
        const std::unique_ptr<ChunkSupply> supply =
            make_supply(choose_cutting(context_, plan().group),
                        policy_.chunk_bytes_for_shards(position(), plan().cores.empty() ? 0 : shift.partitions));
        outcome = Crew(shift, *supply, stocks_, [&] { return wants_restart(jobs); }).run(guessed);
    }
    context_.serial->statistics.parallel_time += std::chrono::steady_clock::now() - start;
    note_stop(outcome.stop, {DispatchPolicy::Yield::End::Obstacle, jobs, outcome.bytes, outcome.copied_bytes});
    return outcome.bytes;
}

void Dispatcher::note_stop(Stop stop, DispatchPolicy::Yield yield) {
    using End = DispatchPolicy::Yield::End;
    switch (stop.cause) {
    case Stop::Cause::EndOfSupply: break;
    case Stop::Cause::Rules:
        note_cause(concat("the rules had to run in order",
                          stop.line == 0 ? "" : " at " + context_.program.image.locate(stop.line)));
        break;
    case Stop::Cause::Input: note_cause("a part of the input had to be read in order"); break;
    case Stop::Cause::NewOutput: note_cause("an output had to be opened"); break;
    case Stop::Cause::WrongGuesses:
    case Stop::Cause::LargeGuess:
    case Stop::Cause::Stuck:
        note_cause(stop.cause == Stop::Cause::LargeGuess ? "a guessed variable grew too large"
                   : stop.cause == Stop::Cause::Stuck    ? "a record that was run early took very long"
                                                         : "guesses were wrong");
        yield.end = End::PlanFailed;
        break;
    case Stop::Cause::InexactSum:
        for (uint32_t family = 0; uint8_t& combines : combines_[policy_.plan()]) {
            if (family++ == stop.family || stop.family == Stop::kEveryFamily) combines = 0;
        }
        [[fallthrough]];
    case Stop::Cause::Housekeeping: yield.end = End::Restart; break;
    }
    policy_.note_shift(context_.input.bytes_read(), yield);
}

}  // namespace jitawk
